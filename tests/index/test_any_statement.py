"""Whatever statement writes to the tables, each index gives what reading gives."""

import os
import random

import psycopg
import pytest

from tests.index.support import unindexed

SEEDS = range(int(os.environ.get("KPATHS_SEEDS", "2")))
EDGES = 30
COLUMNS = "id bigint, source bigint, target bigint, cost float8, reverse_cost float8, zone int"
# Each layout's tables, the first of which is the topmost, and the SQL that makes them.
LAYOUTS = {
    "plain": (["e"], f"CREATE TABLE e ({COLUMNS}, UNIQUE (id, zone))"),
    "partitioned": (
        ["e", "e0", "rest", "e1", "e2"],
        f"""CREATE TABLE e ({COLUMNS}, UNIQUE (id, zone)) PARTITION BY LIST (zone);
            CREATE TABLE e0 PARTITION OF e FOR VALUES IN (0);
            CREATE TABLE rest PARTITION OF e FOR VALUES IN (1, 2) PARTITION BY LIST (zone);
            CREATE TABLE e1 PARTITION OF rest FOR VALUES IN (1);
            CREATE TABLE e2 (zone int, cost float8, reverse_cost float8, target bigint,
                             source bigint, id bigint);
            ALTER TABLE rest ATTACH PARTITION e2 FOR VALUES IN (2)""",
    ),
    "inherited": (
        ["e", "e1", "e2"],
        f"""CREATE TABLE e ({COLUMNS}, UNIQUE (id, zone));
            CREATE TABLE e1 (note text, UNIQUE (id, zone)) INHERITS (e);
            CREATE TABLE e2 (UNIQUE (id, zone)) INHERITS (e1)""",
    ),
}
NAMES = "id, source, target, cost, reverse_cost, zone"
SURROUNDINGS = """
    CREATE VIEW open_roads AS SELECT * FROM e WHERE zone <> 1;
    CREATE VIEW zoned AS SELECT id, source, target, cost + zone AS cost FROM e;
    CREATE TABLE bare ();
    CREATE TABLE fares (fare float8 PRIMARY KEY);
    INSERT INTO fares SELECT generate_series(-1, 9);
    ALTER TABLE e ADD FOREIGN KEY (reverse_cost) REFERENCES fares ON UPDATE CASCADE ON DELETE CASCADE;
    CREATE FUNCTION discard() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN RETURN CASE WHEN coalesce(NEW.id, OLD.id) % 2 = 1 THEN coalesce(NEW, OLD) END; END';
    CREATE FUNCTION meddle() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN NEW.cost := NEW.cost + 1; RETURN NEW; END';
    CREATE FUNCTION spread() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN
        UPDATE e SET cost = cost + 1 WHERE id = NEW.id + 1 AND pg_trigger_depth() = 1; RETURN NULL; END'
"""
# Changes to existing rows, which an index applies on top of its graph, come up most often.
UPDATES = [
    "UPDATE {only}{table} SET cost = {cost} WHERE {rows}",
    "UPDATE {table} SET reverse_cost = {fare} WHERE {rows}",
    "UPDATE {table} SET cost = cost WHERE {rows}",
    "UPDATE e SET zone = 2 WHERE {rows}",
    "UPDATE {table} SET zone = (zone + 1) % 3, cost = {cost} WHERE {rows}",
    "UPDATE open_roads SET cost = {cost} WHERE {rows}",
    "DELETE FROM {only}{table} WHERE id = {id}",
]
OTHER_WRITES = [
    "UPDATE {table} SET id = 31 - id WHERE {rows}",
    "UPDATE {table} SET source = target, target = source WHERE {rows}",
    "UPDATE e SET cost = other.cost FROM e AS other WHERE other.id = e.id + 1",
    "DELETE FROM {table} WHERE {rows}",
    "INSERT INTO {table} ({names}) VALUES {values}",
    "INSERT INTO {table} ({names}) VALUES {values} ON CONFLICT DO NOTHING",
    """INSERT INTO {table} ({names}) SELECT {names} FROM {table} WHERE {rows}
       ON CONFLICT (id, zone) DO UPDATE SET cost = {cost}""",
    "COPY {table} ({names}) FROM stdin",
    """WITH gone AS (DELETE FROM {table} WHERE {rows} RETURNING *)
       INSERT INTO e ({names}) SELECT id, source, target, {cost}, reverse_cost, {zone} FROM gone""",
    """WITH moved AS (UPDATE e SET zone = {zone} WHERE id = {id} + 1)
       UPDATE {table} SET cost = {cost} WHERE {rows}""",
    """MERGE INTO {table} USING generate_series({id}, {id} + 2) AS given ON id = given
       WHEN MATCHED AND id % 3 = 0 THEN DELETE
       WHEN MATCHED THEN UPDATE SET cost = {cost}, zone = {zone}
       WHEN NOT MATCHED THEN INSERT ({names}) VALUES (given, 1, 2, 1, 1, {zone})""",
    "MERGE INTO e USING (SELECT) AS one ON {rows} WHEN MATCHED THEN UPDATE SET zone = {zone}",
    """DO $$ DECLARE found CURSOR FOR SELECT FROM {table} WHERE {rows} FOR UPDATE; BEGIN
           FOR each IN found LOOP UPDATE {table} SET cost = {cost} WHERE CURRENT OF found; END LOOP;
       END $$""",
    "UPDATE fares SET fare = fare + 100 WHERE fare = {fare}; INSERT INTO fares VALUES ({fare})",
    "DELETE FROM fares WHERE fare = {cost}; INSERT INTO fares VALUES ({cost})",
    "SET LOCAL session_replication_role = replica; UPDATE e SET cost = {cost} WHERE {rows}",
    "TRUNCATE {only}{table}; INSERT INTO e ({names}) VALUES {values}",
]
DEFINITIONS = [
    """ALTER TABLE {table} INHERIT bare; DELETE FROM bare WHERE ctid = (SELECT max(ctid) FROM bare);
       ALTER TABLE {table} NO INHERIT bare""",
    """ALTER TABLE e DETACH PARTITION e0; UPDATE e0 SET cost = {cost} WHERE {rows};
       ALTER TABLE e ATTACH PARTITION e0 FOR VALUES IN (0)""",
    "ALTER TABLE e1 NO INHERIT e; DELETE FROM e1 WHERE {rows}; ALTER TABLE e1 INHERIT e",
    """ALTER TABLE {table} DISABLE TRIGGER USER; UPDATE {table} SET cost = {cost} WHERE {rows};
       ALTER TABLE {table} ENABLE TRIGGER USER""",
    """CREATE RULE keep AS ON DELETE TO {table} DO INSTEAD UPDATE e SET cost = -1 WHERE id = OLD.id;
       DELETE FROM {table} WHERE {rows}; DROP RULE keep ON {table}""",
    "CREATE OR REPLACE TRIGGER own BEFORE {event} ON {leaf} FOR EACH ROW EXECUTE FUNCTION discard()",
    "CREATE OR REPLACE TRIGGER own BEFORE UPDATE ON {leaf} FOR EACH ROW EXECUTE FUNCTION meddle()",
    "CREATE OR REPLACE TRIGGER own AFTER UPDATE ON {leaf} FOR EACH ROW EXECUTE FUNCTION spread()",
]


class Writer:
    """Makes random statements. Many suit only some layouts or rows, and fail on the others."""

    def __init__(self, db, tables, seed):
        self.db, self.tables, self.random = db, tables, random.Random(seed)

    def row(self, id):
        """Each edge has its own two vertices, so that any change to it shows in a matrix."""
        number = self.random.randint
        return id, 2 * id, 2 * id + 1, number(1, 9), number(-1, 9), number(0, 2)

    def fill(self):
        """Make each edge be there once, in any of the tables."""
        self.db("DELETE FROM e WHERE id IN (SELECT id FROM e GROUP BY id HAVING count(*) > 1)")
        for id in range(1, EDGES + 1):
            table = "e" if "rest" in self.tables else self.random.choice(self.tables)
            self.db(f"""INSERT INTO {table} ({NAMES}) SELECT {str(self.row(id))[1:-1]}
                        WHERE NOT EXISTS (SELECT FROM e WHERE id = {id})""")

    def write(self):
        choice, number = self.random.choice, self.random.randint
        template = choice(choice([UPDATES] * 4 + [OTHER_WRITES] * 2 + [DEFINITIONS]))
        id = number(1, EDGES)
        rows = [self.row(id + step) for step in range(choice([1, 1, 3]))]
        sql = template.format(
            table=choice(["e", *self.tables]),
            leaf=self.tables[-1],
            only=choice(["", "", "ONLY "]),
            id=id,
            rows=choice(
                [f"id = {id}", f"id = {id}", f"id IN ({id}, {id + 1})", f"id % 5 = {id % 6}"]
            ),
            cost=number(1, 9),
            fare=number(-1, 9),
            zone=number(0, 2),
            names=NAMES,
            values=", ".join(map(str, rows)),
            event=choice(["INSERT", "INSERT", "UPDATE", "DELETE"]),
        )
        try:
            with self.db.connection.transaction(force_rollback=number(0, 15) == 0):
                if sql.startswith("COPY"):
                    with self.db.connection.cursor().copy(sql) as copy:
                        for row in rows:
                            copy.write_row(row)
                else:
                    self.db(sql)
        except psycopg.Error as error:
            assert "kpaths" not in str(error), sql
            return f"{error.sqlstate}: {sql}"
        return sql


def compare(db, relation):
    """Check each edge's cost both ways, and give the method that the index allowed."""
    costs = """ARRAY(SELECT c::text FROM kp_dijkstraCostMatrix(
                   %s, ARRAY(SELECT generate_series(1, 70))) AS c ORDER BY 1)"""
    sql = f"SELECT {costs}, {costs}, method FROM kp_explain(%s)"
    ((indexed, read, method),) = db(sql, relation, unindexed(relation), relation)
    assert set(indexed) == set(read), relation
    return method


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_index_gives_what_reading_gives(db, layout, seed):
    tables, definition = LAYOUTS[layout]
    db(f"{definition}; {SURROUNDINGS}")
    if seed % 2:
        db(
            f"CREATE TRIGGER always BEFORE INSERT ON {tables[-1]} FOR EACH ROW EXECUTE FUNCTION discard()"
        )
    writer = Writer(db, tables, seed)
    writer.fill()
    relations = list(dict.fromkeys(["e", "open_roads", "zoned", tables[-1]]))
    for relation in relations:
        db("SELECT kp_create_index(%s, %s)", relation, seed % 3 == 0)
    methods = []
    for _ in range(80):
        # Within the writing transaction, and after it.
        with db.connection.transaction():
            for _ in range(writer.random.choice([1, 1, 3])):
                print(writer.write())
                methods += [compare(db, relation) for relation in relations]
        latest = [compare(db, relation) for relation in relations]
        if "read" in latest[:3] or writer.random.random() < 0.2:
            writer.fill()
            db("SELECT kp_refresh_index(edges) FROM kp_indexes WHERE NOT fresh")
    # Reading would prove nothing.
    assert methods.count("read") < 0.6 * len(methods)
