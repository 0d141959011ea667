CREATE OR REPLACE FUNCTION kpaths_internal.create_index(edges oid, hierarchy boolean)
RETURNS kpaths_internal.failure
LANGUAGE plpython3u VOLATILE STRICT AS @PYTHON(entry.act("index.manage.create", edges, hierarchy));
CREATE OR REPLACE FUNCTION kpaths_internal.refresh_index(edges oid)
RETURNS kpaths_internal.failure
LANGUAGE plpython3u VOLATILE STRICT AS @PYTHON(entry.act("index.manage.refresh", edges));
CREATE OR REPLACE FUNCTION kpaths_internal.drop_index(edges oid)
RETURNS kpaths_internal.failure
LANGUAGE plpython3u VOLATILE STRICT AS @PYTHON(entry.act("index.manage.drop", edges));
CREATE OR REPLACE FUNCTION kpaths_internal.tidy()
RETURNS kpaths_internal.failure
LANGUAGE plpython3u VOLATILE AS @PYTHON(entry.act("index.manage.tidy"));
REVOKE ALL ON FUNCTION kpaths_internal.tidy() FROM PUBLIC;
CREATE OR REPLACE FUNCTION kpaths_internal.is_fresh(edges oid) RETURNS boolean
LANGUAGE plpython3u STABLE STRICT AS @PYTHON(entry.ask("index.state.is_fresh", edges));

-- Give one of the table's rows in `changes` a new token. An advisory lock makes a slot this
-- transaction's own, so a writer never waits. An upsert takes no predicate lock, so serializable
-- writers do not conflict either. A row's versions cannot be pruned while their transaction runs,
-- so after 32 writes the token stays as it is, and that transaction's readers do not rely on it.
CREATE OR REPLACE FUNCTION kpaths_internal.renew_token(written oid, free_slot integer)
RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO kpaths_internal.changes AS change
    VALUES (written, free_slot, uuid_hash_extended(gen_random_uuid(), 0), pg_current_xact_id(), 1)
    ON CONFLICT (relation, slot) DO UPDATE
    SET token = excluded.token, writer = excluded.writer,
        writes = CASE WHEN change.writer = excluded.writer THEN change.writes + 1 ELSE 1 END
    WHERE change.writer <> excluded.writer OR change.writes < 32;
    RETURN true;
END $$;
REVOKE ALL ON FUNCTION kpaths_internal.renew_token(oid, integer) FROM PUBLIC;

CREATE OR REPLACE FUNCTION kpaths_internal.find_slot(written oid) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    slot integer := pg_backend_pid() % 64;
    failures integer := 0;
BEGIN
    LOOP
        IF pg_try_advisory_xact_lock(1802527092, slot) THEN
            IF current_setting('transaction_isolation') = 'read committed' THEN
                EXIT WHEN kpaths_internal.renew_token(written, slot);
            END IF;
            BEGIN
                EXIT WHEN kpaths_internal.renew_token(written, slot);
            EXCEPTION WHEN serialization_failure THEN
                -- Another has used the slot since this snapshot, or the transaction is doomed.
                failures := failures + 1;
                IF failures > 100 THEN
                    RAISE;
                END IF;
            END;
        END IF;
        slot := slot + 64;
    END LOOP;
END $$;
REVOKE ALL ON FUNCTION kpaths_internal.find_slot(oid) FROM PUBLIC;

-- Every writer pays for this, so the usual case is one statement. Setting the search path would add
-- a third to its cost, so each name and operator is qualified instead.
CREATE OR REPLACE FUNCTION kpaths_internal.note_write() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER AS $$
BEGIN
    UPDATE kpaths_internal.changes
    SET token = pg_catalog.hashfloat8extended(
            pg_catalog.date_part('epoch', pg_catalog.clock_timestamp()), token),
        writer = pg_catalog.pg_current_xact_id(), writes = 1
    WHERE pg_catalog.current_setting('transaction_isolation') OPERATOR(pg_catalog.=) 'read committed'
      AND relation OPERATOR(pg_catalog.=) TG_RELID
      AND slot OPERATOR(pg_catalog.=) (pg_catalog.pg_backend_pid() OPERATOR(pg_catalog.%) 64)
      AND writer OPERATOR(pg_catalog.<>) pg_catalog.pg_current_xact_id()
      AND pg_catalog.pg_try_advisory_xact_lock(1802527092, slot);
    IF NOT FOUND THEN
        PERFORM kpaths_internal.find_slot(TG_RELID);
    END IF;
    RETURN NULL;
END $$;
REVOKE ALL ON FUNCTION kpaths_internal.note_write() FROM PUBLIC;

-- Changes with each row that this transaction writes to the tables. Where the server keeps no
-- counts, the time serves: it is never the same twice.
CREATE OR REPLACE FUNCTION kpaths_internal.rows_written(tables oid[]) RETURNS bigint
LANGUAGE sql VOLATILE
RETURN CASE WHEN current_setting('track_counts')::boolean
            THEN (SELECT sum(pg_stat_get_xact_tuples_inserted(t) + pg_stat_get_xact_tuples_updated(t)
                             + pg_stat_get_xact_tuples_deleted(t)) FROM unnest(tables) AS t)
            ELSE extract(epoch FROM clock_timestamp()) * 1e6 END;
