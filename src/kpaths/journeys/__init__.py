"""Routing between places on edges, with or without turn restrictions, on an unchanged graph."""
