-- Some sights of Helsinki, each put at the nearest vertex of a public street. Run this after
--     kpaths import examples/helsinki.osm.pbf --table streets

CREATE TABLE places AS
SELECT place.name, junction.*
FROM (VALUES ('Central Station', 24.9414, 60.1704),
             ('Hakaniemi', 24.9502, 60.1779),
             ('Market Square', 24.9512, 60.1676),
             ('Old Church', 24.9400, 60.1659),
             ('Senate Square', 24.9512, 60.1695)) AS place (name, longitude, latitude),
     LATERAL (SELECT source AS vertex, ST_StartPoint(geom)::geometry(Point, 4326) AS geom
              FROM streets WHERE highway NOT IN ('service', 'pedestrian')
              ORDER BY ST_StartPoint(geom)::geography <-> ST_Point(longitude, latitude)::geography,
                       source LIMIT 1) AS junction;

ANALYZE places;
