-- For the kp_route that takes a regclass. Here rather than in kpaths_postgis, so that all Python of
-- one database is of one version.
CREATE OR REPLACE FUNCTION kpaths_internal.route(
    relation oid, origin bytea, destination bytea, k integer, directed boolean)
RETURNS TABLE (path_id integer, agg_cost float8, edges bigint[], geom bytea,
               failure kpaths_internal.failure)
LANGUAGE plpython3u STABLE STRICT ROWS 1 SET jit = off
AS @PYTHON(entry.rows("families.maps.route.routes", 4, edges=str(relation), origin=origin, destination=destination, k=k, directed=directed));

-- Like read_as_caller, for work that holds no user's query. To transform a point, PostGIS itself
-- runs a query that depends on the path.
CREATE OR REPLACE FUNCTION kpaths_internal.read_on_safe_path() RETURNS void
LANGUAGE plpython3u STABLE SET search_path = pg_catalog, pg_temp AS @PYTHON(entry.run_pending());
