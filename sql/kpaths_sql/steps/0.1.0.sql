CREATE SCHEMA kpaths_internal;
COMMENT ON SCHEMA kpaths_internal IS 'the private parts of the extension kpaths';
GRANT USAGE ON SCHEMA kpaths_internal TO PUBLIC;

-- Columns cross between PostgreSQL and Python as the memory images of arrays.

CREATE FUNCTION kpaths_internal.array_bytes(anyarray, start integer) RETURNS bytea
LANGUAGE internal IMMUTABLE STRICT AS 'bytea_substr_no_len';

-- Anyone can call as_array, so its argument is a domain that admits only the exact header of an
-- array of that length. byteasend copies, which gives the array the alignment that a bytea lacks.
CREATE FUNCTION kpaths_internal.shape(image bytea, width integer) RETURNS integer[]
LANGUAGE sql IMMUTABLE RETURN ARRAY[greatest((length(image) - 20) / width, 0)];
CREATE FUNCTION kpaths_internal.same_header(image bytea, model bytea) RETURNS boolean
LANGUAGE sql IMMUTABLE RETURN substr(image, 1, 20) = substr(model, 1, 20);

CREATE DOMAIN kpaths_internal.integer_image AS bytea CHECK (kpaths_internal.same_header(VALUE,
    kpaths_internal.array_bytes(array_fill(0::integer, kpaths_internal.shape(VALUE, 4)), 1)));
CREATE FUNCTION kpaths_internal.as_array(kpaths_internal.integer_image) RETURNS integer[]
LANGUAGE internal IMMUTABLE STRICT AS 'byteasend';

CREATE DOMAIN kpaths_internal.bigint_image AS bytea CHECK (kpaths_internal.same_header(VALUE,
    kpaths_internal.array_bytes(array_fill(0::bigint, kpaths_internal.shape(VALUE, 8)), 1)));
CREATE FUNCTION kpaths_internal.as_array(kpaths_internal.bigint_image) RETURNS bigint[]
LANGUAGE internal IMMUTABLE STRICT AS 'byteasend';

CREATE DOMAIN kpaths_internal.float8_image AS bytea CHECK (kpaths_internal.same_header(VALUE,
    kpaths_internal.array_bytes(array_fill(0::float8, kpaths_internal.shape(VALUE, 8)), 1)));
CREATE FUNCTION kpaths_internal.as_array(kpaths_internal.float8_image) RETURNS float8[]
LANGUAGE internal IMMUTABLE STRICT AS 'byteasend';

-- PL/Python puts a class name before every message and a traceback after it. So Python returns an
-- error as a value, {sqlstate, message, detail, hint}, and the check of its type raises it.
CREATE FUNCTION kpaths_internal.raise(error text[]) RETURNS boolean
LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF error[3] IS NULL AND error[4] IS NULL THEN
        RAISE USING ERRCODE = error[1], MESSAGE = error[2];
    ELSIF error[3] IS NULL THEN
        RAISE USING ERRCODE = error[1], MESSAGE = error[2], HINT = error[4];
    ELSIF error[4] IS NULL THEN
        RAISE USING ERRCODE = error[1], MESSAGE = error[2], DETAIL = error[3];
    END IF;
    RAISE USING ERRCODE = error[1], MESSAGE = error[2], DETAIL = error[3], HINT = error[4];
END $$;

CREATE DOMAIN kpaths_internal.failure AS text[] CHECK (kpaths_internal.raise(VALUE));

-- Indexes. Only their definitions are dumped: the rest is derived.

CREATE TABLE kpaths_internal.indexes (
    edges regclass PRIMARY KEY,
    hierarchy boolean NOT NULL
);
GRANT SELECT ON kpaths_internal.indexes TO PUBLIC;
SELECT pg_extension_config_dump('kpaths_internal.indexes', '');

CREATE TABLE kpaths_internal.graphs (
    edges oid PRIMARY KEY,
    generation bigint NOT NULL,  -- when it was built, in nanoseconds
    format integer NOT NULL,
    checksum bigint NOT NULL,
    version text NOT NULL,       -- of the relation, when it was read
    topology bigint,             -- a hash of what the order is for; NULL without a hierarchy
    vertex_count bigint NOT NULL,
    edge_count bigint NOT NULL,
    bytes bigint NOT NULL,
    tables oid[] NOT NULL,
    rows_written bigint          -- to those tables by the same transaction, if it wrote to them
);

-- A statement leaves its token before its rows. If a graph was built while one was half done, the
-- remaining rows came with no new token.
CREATE FUNCTION kpaths_internal.check_for_later_rows() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    UPDATE kpaths_internal.graphs SET version = ''
    WHERE edges = NEW.edges AND rows_written <> kpaths_internal.rows_written(tables);
    RETURN NULL;
END $$;
REVOKE ALL ON FUNCTION kpaths_internal.check_for_later_rows() FROM PUBLIC;
CREATE CONSTRAINT TRIGGER later_rows AFTER INSERT ON kpaths_internal.graphs INITIALLY DEFERRED
FOR EACH ROW WHEN (NEW.rows_written IS NOT NULL)
EXECUTE FUNCTION kpaths_internal.check_for_later_rows();
ALTER TABLE kpaths_internal.graphs ENABLE ALWAYS TRIGGER later_rows;

CREATE TABLE kpaths_internal.graph_parts (
    edges oid,
    name text,
    position integer,
    data bytea NOT NULL,
    PRIMARY KEY (edges, name, position)
);
ALTER TABLE kpaths_internal.graph_parts ALTER data SET STORAGE EXTERNAL;

-- A writing transaction gives one row of its table a new token, so the tokens that a snapshot sees
-- identify the writes that it sees. Concurrent writers use different slots.
CREATE TABLE kpaths_internal.changes (
    relation oid,
    slot integer,
    token bigint NOT NULL,
    writer xid8 NOT NULL,
    writes integer NOT NULL,
    PRIMARY KEY (relation, slot)
);

-- With no policy, this shuts out even roles that default privileges or pg_read_all_data let in.
ALTER TABLE kpaths_internal.graphs ENABLE ROW LEVEL SECURITY;
ALTER TABLE kpaths_internal.graph_parts ENABLE ROW LEVEL SECURITY;
ALTER TABLE kpaths_internal.changes ENABLE ROW LEVEL SECURITY;

CREATE FUNCTION kpaths_internal.after_drop() RETURNS event_trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF EXISTS (
        SELECT FROM pg_event_trigger_dropped_objects()
        WHERE classid = 'pg_class'::regclass AND objsubid = 0 AND objid IN (
            SELECT edges::oid FROM kpaths_internal.indexes
            UNION ALL SELECT relation FROM kpaths_internal.changes)
    ) THEN
        PERFORM kpaths_internal.tidy();
    END IF;
END $$;
CREATE EVENT TRIGGER kpaths_after_drop ON sql_drop EXECUTE FUNCTION kpaths_internal.after_drop();
ALTER EVENT TRIGGER kpaths_after_drop ENABLE ALWAYS;

-- This must work even if the package is gone. It cannot tell which extension is being dropped, but
-- the files are only a cache.
CREATE FUNCTION kpaths_internal.remove_files() RETURNS void LANGUAGE plpython3u AS $$
import shutil
here = "SELECT oid FROM pg_database WHERE datname = current_database()"
shutil.rmtree(f"base/pgsql_tmp/pgsql_tmp_kpaths/{plpy.execute(here)[0]['oid']}", ignore_errors=True)
$$;
REVOKE ALL ON FUNCTION kpaths_internal.remove_files() FROM PUBLIC;

CREATE FUNCTION kpaths_internal.before_drop_extension() RETURNS event_trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF has_function_privilege('kpaths_internal.remove_files()', 'EXECUTE') THEN
        PERFORM kpaths_internal.remove_files();
    END IF;
END $$;
CREATE EVENT TRIGGER kpaths_before_drop_extension ON ddl_command_start
WHEN TAG IN ('DROP EXTENSION') EXECUTE FUNCTION kpaths_internal.before_drop_extension();
