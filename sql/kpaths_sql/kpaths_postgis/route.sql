CREATE OR REPLACE FUNCTION kp_route(
    edges regclass, origin geometry, destination geometry,
    k integer DEFAULT 1, directed boolean DEFAULT true)
RETURNS TABLE (path_id integer, agg_cost float8, edges bigint[], geom geometry)
LANGUAGE sql STABLE PARALLEL UNSAFE
BEGIN ATOMIC
    SELECT route.path_id, route.agg_cost, route.edges, route.geom::geometry
    FROM kpaths_internal.route($1::oid, origin::bytea, destination::bytea, k, directed) AS route;
END;
COMMENT ON FUNCTION kp_route(regclass, geometry, geometry, integer, boolean)
IS 'routes between two points, as lines';
