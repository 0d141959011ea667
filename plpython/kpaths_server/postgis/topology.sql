-- The queries of kp_topology.

-- name: lines(lines TABLE, most LITERAL)
-- All rows as one value. They are in the order of their ids, so the result's ids do not hang on a plan.
SELECT count(*) FILTER (WHERE id IS NULL) AS without_id,
       min(id) FILTER (WHERE is_stray) AS stray,
       array_agg(id) AS ids,
       string_agg(ewkb, '') AS ewkb
FROM (
    SELECT id,
           ST_Multi(ST_CollectionExtract(ST_CurveToLine(geom), 2))::bytea AS ewkb,
           ST_Dimension(geom) <> 1 AND NOT ST_IsEmpty(geom)
               AND ST_GeometryType(geom) <> 'ST_GeometryCollection' AS is_stray
    FROM (SELECT id, COALESCE(geom::geometry, 'LINESTRING EMPTY'::geometry) AS geom
          FROM :lines AS given LIMIT :most) AS line
    ORDER BY id
) AS ordered;
