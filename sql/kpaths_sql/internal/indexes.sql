CREATE OR REPLACE FUNCTION kpaths_internal.create_index(edges oid, hierarchy boolean)
RETURNS kpaths_internal.failure
LANGUAGE plpython3u VOLATILE STRICT AS @PYTHON(entry.act("index.manage.create", edges, hierarchy));
CREATE OR REPLACE FUNCTION kpaths_internal.refresh_index(edges oid)
RETURNS kpaths_internal.failure
LANGUAGE plpython3u VOLATILE STRICT AS @PYTHON(entry.act("index.manage.refresh", edges));
CREATE OR REPLACE FUNCTION kpaths_internal.drop_index(edges oid)
RETURNS kpaths_internal.failure
LANGUAGE plpython3u VOLATILE STRICT AS @PYTHON(entry.act("index.manage.drop", edges));
CREATE OR REPLACE FUNCTION kpaths_internal.is_fresh(edges oid) RETURNS boolean
LANGUAGE plpython3u STABLE STRICT AS @PYTHON(entry.ask("index.state.is_fresh", edges));

CREATE OR REPLACE FUNCTION kpaths_internal.override(relation oid, changes_sql text)
RETURNS TABLE (edges_sql text, failure kpaths_internal.failure)
LANGUAGE plpython3u STABLE STRICT ROWS 1
AS @PYTHON(entry.rows("families.indexes.override", 1, edges=relation, changes_sql=changes_sql));

-- The check of kpaths_internal.indexes, whose rows are of no use once they have passed it.
CREATE OR REPLACE FUNCTION kpaths_internal.restore_index(name text, with_hierarchy boolean)
RETURNS boolean LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    relation regclass := to_regclass(name);
BEGIN
    DELETE FROM kpaths_internal.indexes;
    IF (SELECT pg_has_role(session_user, relowner, 'MEMBER') FROM pg_class WHERE oid = relation) THEN
        INSERT INTO kpaths_internal.definitions VALUES (relation, with_hierarchy) ON CONFLICT DO NOTHING;
    ELSIF relation IS NOT NULL THEN
        RAISE WARNING 'the kpaths index of % is not restored', relation
        USING HINT = 'Its owner can create it with kp_create_index.';
    END IF;
    RETURN true;
END $$;
