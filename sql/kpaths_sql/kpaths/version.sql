CREATE OR REPLACE FUNCTION kp_version() RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN '@VERSION@';
COMMENT ON FUNCTION kp_version() IS 'the version of kpaths in this database';
