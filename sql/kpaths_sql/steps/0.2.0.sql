-- Default privileges could give any role rights on the tables and the schema of 0.1.0. Whatever
-- was put there with them goes before anything is written, and so does our own trigger later_rows.
DO $$
DECLARE
    command text;
BEGIN
    FOR command IN
        SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname)
        FROM pg_constraint JOIN pg_class ON pg_class.oid = confrelid
        WHERE relnamespace = 'kpaths_internal'::regnamespace AND conparentid = 0
        UNION ALL
        SELECT format('DROP TRIGGER %I ON %s', tgname, tgrelid::regclass)
        FROM pg_trigger JOIN pg_class ON pg_class.oid = tgrelid
        WHERE relnamespace = 'kpaths_internal'::regnamespace AND NOT tgisinternal
        UNION ALL
        SELECT format('ALTER ROUTINE %s RENAME TO %I', oid::regprocedure, 'foreign_' || oid)
        FROM pg_proc WHERE pronamespace = 'kpaths_internal'::regnamespace AND NOT EXISTS (
            SELECT FROM pg_depend
            WHERE (classid, objid, deptype) = ('pg_proc'::regclass, pg_proc.oid, 'e'))
    LOOP
        EXECUTE command;
    END LOOP;
END $$;

-- Triggers need their functions to exist. These get their bodies with all the other functions.
DO $$
DECLARE
    name text;
BEGIN
    FOREACH name IN ARRAY '{note_rows, end_write, release_triggers, refuse_write,
                            skip_replicated_row}'::text[] LOOP
        EXECUTE format('CREATE FUNCTION kpaths_internal.%I() RETURNS trigger
                        LANGUAGE plpgsql AS %L', name, 'BEGIN RETURN NULL; END');
    END LOOP;
    FOREACH name IN ARRAY '{before_rewrite, after_attaching, after_grant,
                            after_publishing}'::text[] LOOP
        EXECUTE format('CREATE FUNCTION kpaths_internal.%I() RETURNS event_trigger
                        LANGUAGE plpgsql AS %L', name, 'BEGIN END');
    END LOOP;
END $$;
CREATE FUNCTION kpaths_internal.restore_index(name text, with_hierarchy boolean) RETURNS boolean
LANGUAGE sql RETURN true;

-- The tables beneath existing indexes get the triggers that follow a statement, on channel 1. They
-- name no columns, so any write counts, until a refresh. The stored versions take them in.
DO $$
DECLARE
    tracked regclass;
    name text;
    definition text;
BEGIN
    FOR tracked IN
        SELECT DISTINCT tgrelid FROM pg_trigger
        WHERE tgfoid = to_regprocedure('kpaths_internal.note_write()') ORDER BY 1
    LOOP
        FOR name, definition IN
            SELECT format('kpaths_after_%s_1', event),
                   format('%s ON %s EXECUTE FUNCTION kpaths_internal.note_rows(1)', event, tracked)
            FROM unnest('{insert, update, delete}'::text[]) AS event
            UNION ALL
            SELECT 'kpaths_write_done', format('INSERT OR UPDATE OR DELETE OR TRUNCATE ON %s
                                                EXECUTE FUNCTION kpaths_internal.end_write()', tracked)
        LOOP
            EXECUTE format('CREATE TRIGGER %1$I AFTER %3$s;
                            ALTER TABLE ONLY %2$s ENABLE ALWAYS TRIGGER %1$I;
                            ALTER TRIGGER %1$I ON %2$s DEPENDS ON EXTENSION kpaths',
                           name, tracked, definition);
        END LOOP;
    END LOOP;
END $$;

ALTER TABLE kpaths_internal.graphs
    DROP rows_written,
    ADD channel integer NOT NULL DEFAULT 1,  -- of the triggers that note its changes
    ADD serials bigint[],  -- relation, channel, slot and serial of each row of changes that it saw
    ADD ascent bigint;     -- the links that a search looked at when the order was new
UPDATE kpaths_internal.graphs SET version = concat(
    (SELECT sum(hashtextextended(concat('t', xmin, ctid), 0)) FROM pg_trigger
     WHERE tgrelid = ANY (tables) AND tgname ~ '^kpaths_(write_done|after_[a-z]+_1)$'),
    ' ', version);

-- Channel 0 is for what concerns every index of a table. `serial` counts the ids that were noted
-- in a slot. The latest are in `recent`, and those before them in a ring of `changed_ids`.
ALTER TABLE kpaths_internal.changes
    ADD channel integer NOT NULL DEFAULT 0,
    ADD serial bigint NOT NULL DEFAULT 0,
    ADD recent bigint[] NOT NULL DEFAULT '{}',
    DROP CONSTRAINT changes_pkey,
    ADD PRIMARY KEY (relation, channel, slot);

CREATE TABLE kpaths_internal.changed_ids (
    relation oid,
    channel integer,
    slot integer,
    position integer,
    ids bigint[] NOT NULL,
    PRIMARY KEY (relation, channel, slot, position)
);
ALTER TABLE kpaths_internal.changed_ids ENABLE ROW LEVEL SECURITY;

DROP FUNCTION IF EXISTS kpaths_internal.check_for_later_rows, kpaths_internal.rows_written,
    kpaths_internal.renew_token, kpaths_internal.find_slot, kpaths_internal.tidy,
    kpaths_internal.remove_files;

-- At the commit, so that the lock which dropping a trigger takes is held for just that moment.
CREATE CONSTRAINT TRIGGER release_dropped AFTER DELETE ON kpaths_internal.graphs
INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION kpaths_internal.release_triggers();
CREATE CONSTRAINT TRIGGER release_replaced AFTER UPDATE ON kpaths_internal.graphs
INITIALLY DEFERRED FOR EACH ROW WHEN (OLD.channel <> NEW.channel OR NOT OLD.tables <@ NEW.tables)
EXECUTE FUNCTION kpaths_internal.release_triggers();
ALTER TABLE kpaths_internal.graphs
    ENABLE ALWAYS TRIGGER release_dropped, ENABLE ALWAYS TRIGGER release_replaced;

-- The definitions go by oid. A subscriber parses a replicated row before it can discard it, and a
-- regclass would stop it wherever it lacks the relation.
CREATE TABLE kpaths_internal.definitions (
    edges oid PRIMARY KEY,
    hierarchy boolean NOT NULL
);
INSERT INTO kpaths_internal.definitions TABLE kpaths_internal.indexes;
-- PostgreSQL would fill in the extension's schema itself, but not if its name has a quote.
DO $$
BEGIN
    EXECUTE format('CREATE OR REPLACE VIEW %s.kp_indexes AS
                    SELECT NULL::regclass AS edges, NULL::boolean AS hierarchy, NULL::boolean AS fresh,
                           NULL::bigint AS vertex_count, NULL::bigint AS edge_count, NULL::bigint AS bytes',
                   (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'kpaths'));
END $$;
ALTER EXTENSION kpaths DROP TABLE kpaths_internal.indexes;
ALTER EVENT TRIGGER kpaths_after_drop DISABLE;
DROP TABLE kpaths_internal.indexes;
ALTER EVENT TRIGGER kpaths_after_drop ENABLE ALWAYS;

-- pg_dump writes them as rows of this table, by name, as it did for 0.1.0. Restoring a row defines
-- the index if its relation is there. That is left to a check, as a restore may disable triggers.
CREATE TABLE kpaths_internal.indexes (
    edges text,
    hierarchy boolean,
    CHECK (kpaths_internal.restore_index(edges, hierarchy))
);
ALTER TABLE kpaths_internal.indexes REPLICA IDENTITY FULL;
SELECT pg_extension_config_dump('kpaths_internal.indexes', $$WHERE false UNION ALL
    SELECT edges::pg_catalog.regclass::pg_catalog.text, hierarchy FROM kpaths_internal.definitions$$);

-- Row security does not stop TRUNCATE, nor a role with BYPASSRLS and pg_write_all_data. Only the
-- owner has the right TRIGGER, so that tells who may write.
DO $$
DECLARE
    name text;
BEGIN
    FOREACH name IN ARRAY '{definitions, graphs, graph_parts, changes, changed_ids,
                            indexes}'::text[] LOOP
        EXECUTE format($sql$
            CREATE TRIGGER not_replicated BEFORE INSERT OR UPDATE OR DELETE ON %1$s
            FOR EACH ROW EXECUTE FUNCTION kpaths_internal.skip_replicated_row();
            ALTER TABLE %1$s ENABLE REPLICA TRIGGER not_replicated$sql$, 'kpaths_internal.' || name);
        CONTINUE WHEN name = 'indexes';
        EXECUTE format($sql$
            CREATE TRIGGER owner_only BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON %1$s
            WHEN (NOT has_table_privilege(%1$L::regclass, 'TRIGGER'))
            EXECUTE FUNCTION kpaths_internal.refuse_write();
            ALTER TABLE %1$s ENABLE ALWAYS TRIGGER owner_only$sql$, 'kpaths_internal.' || name);
    END LOOP;
END $$;

CREATE EVENT TRIGGER kpaths_before_rewrite ON table_rewrite
EXECUTE FUNCTION kpaths_internal.before_rewrite();
ALTER EVENT TRIGGER kpaths_before_rewrite ENABLE ALWAYS;

CREATE EVENT TRIGGER kpaths_after_attaching ON ddl_command_end
WHEN TAG IN ('CREATE FOREIGN TABLE', 'ALTER FOREIGN TABLE', 'ALTER TABLE')
EXECUTE FUNCTION kpaths_internal.after_attaching();
ALTER EVENT TRIGGER kpaths_after_attaching ENABLE ALWAYS;

CREATE EVENT TRIGGER kpaths_after_grant ON ddl_command_end WHEN TAG IN ('GRANT')
EXECUTE FUNCTION kpaths_internal.after_grant();
ALTER EVENT TRIGGER kpaths_after_grant ENABLE ALWAYS;

CREATE EVENT TRIGGER kpaths_after_publishing ON ddl_command_end
WHEN TAG IN ('CREATE PUBLICATION', 'ALTER PUBLICATION')
EXECUTE FUNCTION kpaths_internal.after_publishing();

DROP EVENT TRIGGER kpaths_before_drop_extension;
CREATE EVENT TRIGGER kpaths_before_drop_extension ON ddl_command_start
WHEN TAG IN ('DROP EXTENSION', 'DROP SCHEMA', 'DROP OWNED')
EXECUTE FUNCTION kpaths_internal.before_drop_extension();
