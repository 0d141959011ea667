DROP FUNCTION IF EXISTS kpaths_internal.write_as_caller;

-- Concurrent writers under 0.2.0 could leave thousands of slots, which slow every writer and reader.
-- The surplus goes. A fresh index stays fresh. One with pending changes loses their list, so calls
-- read its table until a refresh.
DO $$
BEGIN
    IF NOT EXISTS (SELECT FROM kpaths_internal.changes WHERE slot >= 256) THEN
        RETURN;
    END IF;
    LOCK kpaths_internal.changes IN EXCLUSIVE MODE;
    -- A version ends in the sum of the slots' tokens.
    UPDATE kpaths_internal.graphs AS graph SET (version, serials) = (
        SELECT concat(substring(graph.version FROM '^.* '),
                      CASE WHEN is_fresh THEN kept_tokens ELSE 'unknown' END),
               CASE WHEN is_fresh THEN ARRAY(SELECT unnest(kept_serials)) END
        FROM (SELECT sum(token)::text = substring(graph.version FROM '[^ ]*$') AS is_fresh,
                     coalesce((sum(token) FILTER (WHERE slot < 256))::text, 'None') AS kept_tokens,
                     array_agg(ARRAY[relation::bigint, channel, slot, serial])
                         FILTER (WHERE slot < 256) AS kept_serials
              FROM kpaths_internal.changes
              WHERE relation = ANY (graph.tables) AND channel IN (0, graph.channel)) AS slots)
    WHERE EXISTS (SELECT FROM kpaths_internal.changes WHERE slot >= 256
                  AND relation = ANY (graph.tables) AND channel IN (0, graph.channel));
    DELETE FROM kpaths_internal.changes WHERE slot >= 256;
    DELETE FROM kpaths_internal.changed_ids WHERE slot >= 256;
END $$;
