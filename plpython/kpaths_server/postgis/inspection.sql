-- The queries of kp_extractVertices and kp_findCloseEdges.

-- name: ends_of_lines(edges TABLE)
SELECT id,
       ST_StartPoint(ST_GeometryN(parts, 1)) AS startpoint,
       ST_EndPoint(ST_GeometryN(parts, ST_NumGeometries(parts))) AS endpoint
FROM (SELECT id, ST_Multi(geom::geometry) AS parts FROM :edges AS edge OFFSET 0) AS line;

-- name: vertices_at_points(ends TABLE)
SELECT row_number() OVER (ORDER BY x, y, z) AS id, in_edges, out_edges, x, y,
       ST_SetSRID(COALESCE(ST_MakePoint(x, y, z), ST_MakePoint(x, y)), srid)::bytea AS geom
FROM (
    SELECT x, y, z, min(srid) AS srid,
           array_agg(id) FILTER (WHERE is_head AND id IS NOT NULL) AS in_edges,
           array_agg(id) FILTER (WHERE NOT is_head AND id IS NOT NULL) AS out_edges
    FROM (
        SELECT id, is_head, ST_X(place) AS x, ST_Y(place) AS y, ST_Z(place) AS z,
               ST_SRID(place) AS srid
        FROM (SELECT id, startpoint::geometry, endpoint::geometry FROM :ends AS given OFFSET 0) AS edge,
             LATERAL (VALUES (FALSE, startpoint), (TRUE, endpoint)) AS side (is_head, place)
        WHERE NOT ST_IsEmpty(place)
        ORDER BY x, y, z, id
    ) AS ordered
    GROUP BY x, y, z
) AS vertex;

-- name: vertices_by_id(edges TABLE)
SELECT vertex AS id,
       array_agg(id) FILTER (WHERE is_head AND id IS NOT NULL) AS in_edges,
       array_agg(id) FILTER (WHERE NOT is_head AND id IS NOT NULL) AS out_edges,
       NULL::float8 AS x, NULL::float8 AS y, NULL::bytea AS geom
FROM (
    SELECT vertex, id, is_head
    FROM (SELECT id, source, target FROM :edges AS given OFFSET 0) AS edge,
         LATERAL (VALUES (FALSE, source), (TRUE, target)) AS side (is_head, vertex)
    WHERE vertex IS NOT NULL
    ORDER BY vertex, id
) AS ordered
GROUP BY vertex
ORDER BY vertex;

-- name: close_edges(edges TABLE, asked TABLE)
-- `asked` is one row of points, tolerance and cap. A fraction is NULL where an edge is not one line.
WITH point AS (
    SELECT min(number) AS number, ewkb::geometry AS geom
    FROM :asked AS asked, unnest(points) WITH ORDINALITY AS given (ewkb, number)
    GROUP BY ewkb
), near AS (
    SELECT number, id, point.geom, edge.geom::geometry AS parts, distance,
           row_number() OVER (PARTITION BY number ORDER BY distance, id) AS rank
    FROM point
    JOIN :edges AS edge
        ON ST_DWithin(edge.geom::geometry, point.geom, (SELECT tolerance FROM :asked AS asked)),
    LATERAL (SELECT ST_Distance(edge.geom::geometry, point.geom) AS distance) AS measured
), located AS (
    SELECT number, rank, id, geom, distance, line, ST_ClosestPoint(parts, geom) AS foot,
           CASE WHEN ST_GeometryType(line) = 'ST_LineString' THEN ST_LineLocatePoint(line, geom) END
               AS fraction
    FROM near,
         LATERAL (SELECT CASE WHEN ST_NumGeometries(parts) = 1 THEN ST_GeometryN(parts, 1)
                              ELSE ST_LineMerge(parts) END AS line OFFSET 0) AS joined
    WHERE rank <= (SELECT cap FROM :asked AS asked)
)
SELECT id AS edge_id, fraction,
       CASE WHEN distance > 0 AND sin(ST_Azimuth(foot, geom) - heading) < 0 THEN 'l' ELSE 'r' END
           AS side,
       distance, geom::bytea, ST_MakeLine(geom, foot)::bytea AS edge
FROM located,
     -- From just before the foot to just after it, which at a corner lies between the two headings.
     LATERAL (SELECT CASE WHEN fraction IS NOT NULL THEN ST_Azimuth(
                  ST_LineInterpolatePoint(line, GREATEST(fraction - 1e-6, 0)),
                  ST_LineInterpolatePoint(line, LEAST(fraction + 1e-6, 1))) END AS heading) AS course
ORDER BY number, rank;
