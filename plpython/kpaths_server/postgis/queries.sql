-- name: extension()
SELECT oid, extnamespace::regnamespace::text AS schema FROM pg_extension WHERE extname = 'postgis';

-- name: types(schema text)
SELECT (:schema || '.geometry')::regtype::oid AS geometry,
       (:schema || '.geography')::regtype::oid AS geography;

-- name: system(srid int4)
SELECT strpos(proj4text, '+proj=longlat') > 0 AS is_geographic FROM spatial_ref_sys WHERE srid = :srid;
