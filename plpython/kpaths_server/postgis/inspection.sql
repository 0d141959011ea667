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

-- name: along_arcs(geographies TABLE)
-- Each line as a geometry. Unless it is short, it gets a point on its arcs every kilometre or less.
SELECT id, CASE WHEN ST_Length(geom::geometry) < 0.02 THEN geom::geometry
                ELSE ST_Segmentize(geom, 1000)::geometry END AS geom
FROM :geographies AS given;

-- name: projection()
-- Where `parts` come nearest to the point `geom`: the fraction, which is NULL unless they are one
-- line, the line's heading there, and the x and y of that foot.
(SELECT ARRAY[fraction,
              -- From just before the foot to just after it: at a corner, between the two headings.
              CASE WHEN fraction IS NOT NULL THEN ST_Azimuth(
                  ST_LineInterpolatePoint(line, GREATEST(fraction - 1e-6, 0)),
                  ST_LineInterpolatePoint(line, LEAST(fraction + 1e-6, 1))) END,
              ST_X(foot), ST_Y(foot)]
 FROM (SELECT line, ST_ClosestPoint(parts, geom) AS foot,
              CASE WHEN ST_GeometryType(line) = 'ST_LineString'
                   THEN ST_LineLocatePoint(line, geom) END AS fraction
       FROM (SELECT CASE WHEN ST_NumGeometries(parts) = 1 THEN ST_GeometryN(parts, 1)
                         ELSE ST_LineMerge(parts) END AS line OFFSET 0) AS joined
       OFFSET 0) AS located);

-- name: close_edges(edges TABLE, asked TABLE)
-- `asked` is one row of points, tolerance and cap.
--
-- Ranking sorts a row for each point and each edge near it. A small line goes along, and is located
-- only if its rank is good enough. A large one is located first, so that the sort has no copy of it.
WITH point AS (
    SELECT min(number) AS number, ewkb::geometry AS geom
    FROM :asked AS asked, unnest(points) WITH ORDINALITY AS given (ewkb, number)
    GROUP BY ewkb
), near AS (
    SELECT number, id, point.geom, edge.geom::geometry AS parts
    FROM point
    JOIN :edges AS edge
        ON ST_DWithin(edge.geom::geometry, point.geom, (SELECT tolerance FROM :asked AS asked))
), measured AS (
    SELECT number, id, geom, ST_Distance(parts, geom) AS distance,
           CASE WHEN ST_MemSize(parts) <= 2048 THEN parts END AS parts,
           CASE WHEN ST_MemSize(parts) > 2048 THEN :projection END AS projection
    FROM near OFFSET 0
), ranked AS (
    SELECT *, row_number() OVER (PARTITION BY number ORDER BY distance, id) AS rank FROM measured
), chosen AS (
    SELECT number, rank, id, geom, distance, COALESCE(projection, :projection) AS projection
    FROM ranked WHERE rank <= (SELECT cap FROM :asked AS asked) OFFSET 0
)
SELECT id AS edge_id, projection[1] AS fraction,
       CASE WHEN distance > 0 AND sin(ST_Azimuth(foot, geom) - projection[2]) < 0 THEN 'l' ELSE 'r' END
           AS side,
       distance, geom::bytea, ST_MakeLine(geom, foot)::bytea AS edge
FROM chosen, LATERAL (SELECT ST_Point(projection[3], projection[4], ST_SRID(geom)) AS foot) AS closest
ORDER BY number, rank;
