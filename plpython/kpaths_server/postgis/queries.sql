-- name: postgis()
SELECT extnamespace::regnamespace::text AS schema, plane.oid AS geometry, globe.oid AS geography
FROM pg_extension
JOIN pg_type AS plane ON plane.typname = 'geometry' AND plane.typnamespace = extnamespace
JOIN pg_type AS globe ON globe.typname = 'geography' AND globe.typnamespace = extnamespace
WHERE extname = 'postgis';

-- name: system(srid int4)
SELECT strpos(proj4text, '+proj=longlat') > 0 AS is_geographic FROM spatial_ref_sys WHERE srid = :srid;
