-- Clients choose their SQL by these, so they give the version of the interface, not our own.
CREATE OR REPLACE FUNCTION pgr_version() RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN '4.0.0';
COMMENT ON FUNCTION pgr_version() IS 'the version of pgRouting whose interface kpaths follows';

CREATE OR REPLACE FUNCTION pgr_full_version(
    OUT version text, OUT build_type text, OUT compile_date text, OUT library text,
    OUT system text, OUT postgresql text, OUT compiler text, OUT boost text, OUT hash text)
LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT pgr_version(), 'Release', 'unknown', 'kpaths-@VERSION@', 'unknown',
           pg_catalog.version(), 'unknown', 'none', 'unknown';
END;
COMMENT ON FUNCTION pgr_full_version() IS 'pgr_version(), with the version of kpaths as library';
