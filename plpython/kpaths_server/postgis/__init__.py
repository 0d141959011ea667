"""The edges as lines on a map: the queries to PostGIS, and where points lie."""
