-- Here rather than in kpaths_postgis, so that all Python of one database is of one version.
CREATE OR REPLACE FUNCTION kpaths_internal.route(
    relation oid, origin bytea, destination bytea, k integer, directed boolean)
RETURNS TABLE (path_id integer, agg_cost float8, edges bigint[], geom bytea,
               failure kpaths_internal.failure)
LANGUAGE plpython3u STABLE STRICT ROWS 1
AS @PYTHON(entry.rows("postgis.route.route", 4, edges=relation, origin=origin, destination=destination, k=k, directed=directed));
