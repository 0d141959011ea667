-- `edges` has the five columns of an edge, `key`, which is the id in the type that an index on it
-- would have, and `shape`, a geometry or a geography.
--
-- An array is passed as (SELECT :array). That hides its length from the planner, which would
-- otherwise plan each call anew.

-- name: srid(edges TABLE)
SELECT ST_SRID(shape::geometry) AS srid FROM :edges WHERE NOT ST_IsEmpty(shape::geometry) LIMIT 1;

-- name: transform(points bytea[], srid int4)
SELECT ST_Transform(point::geometry, :srid)::bytea AS point
FROM unnest((SELECT :points)) AS point;

-- name: line()
CASE WHEN ST_GeometryType(shape::geometry) = 'ST_LineString' THEN shape::geometry ELSE (
    SELECT line
    FROM (SELECT CASE WHEN ST_NumGeometries(shape::geometry) = 1 THEN ST_GeometryN(shape::geometry, 1)
                      WHEN ST_GeometryType(shape::geometry) = 'ST_MultiLineString'
                      THEN ST_LineMerge(shape::geometry) END OFFSET 0) AS whole (line)
    WHERE ST_GeometryType(line) = 'ST_LineString'
      -- Parts that lie on one another merge into a ring.
      AND (source = target OR ST_NumGeometries(shape::geometry) = 1 OR NOT ST_IsClosed(line)))
END;

-- name: columns()
-- What `Atlas.add` takes. An array's items begin at its 21st byte.
kpaths_internal.array_bytes(array_agg(id), 21) AS ids,
kpaths_internal.array_bytes(array_agg(source), 21) AS sources,
kpaths_internal.array_bytes(array_agg(target), 21) AS targets,
kpaths_internal.array_bytes(array_agg(cost), 21) AS costs,
kpaths_internal.array_bytes(array_agg(reverse_cost), 21) AS reverse_costs,
string_agg(COALESCE(:line, 'LINESTRING EMPTY')::bytea, ''::bytea) AS lines;

-- name: nearest(edges TABLE, count LITERAL, xs float8[], ys float8[], srid int4)
-- A geometry's gap is in the units of its coordinates, and a geography's in metres on a sphere.
SELECT :columns,
       kpaths_internal.array_bytes(array_agg(number), 21) AS numbers,
       kpaths_internal.array_bytes(array_agg(gap), 21) AS gaps
FROM ROWS FROM (unnest((SELECT :xs)), unnest((SELECT :ys))) WITH ORDINALITY AS point (x, y, number),
LATERAL (SELECT id, source, target, cost, reverse_cost, shape, shape <-> ST_Point(x, y, :srid) AS gap
         FROM :edges
         WHERE (cost >= 0 OR reverse_cost >= 0) AND NOT ST_IsEmpty(shape::geometry)
         ORDER BY gap LIMIT :count) AS near;

-- name: by_id(edges TABLE, ids int8[])
SELECT :columns FROM unnest((SELECT :ids)) AS wanted JOIN :edges ON key = wanted;

-- name: names(edges TABLE, ids int8[])
SELECT :columns, array_agg(name::text) AS names
FROM unnest((SELECT :ids)) AS wanted JOIN :edges ON key = wanted;

-- name: in_box(edges TABLE, box float8[], srid int4)
SELECT :columns FROM :edges
WHERE shape::geometry && ST_MakeEnvelope(:box[1], :box[2], :box[3], :box[4], :srid);
