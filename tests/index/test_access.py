"""No new access."""

import pytest

from tests.index.support import SQUARE, cost, is_fresh, reads, refresh


def test_creating_takes_ownership_and_the_right_to_put_triggers(db, role, index):
    owner = role()
    db.load(SQUARE)
    db(f"""GRANT SELECT ON edges TO {owner}; GRANT CREATE ON SCHEMA public TO {owner};
           SET ROLE {owner}; CREATE VIEW roads AS TABLE edges""")
    with db.fails("42501", "owner of public.edges"):
        index(db, "edges")
    with db.fails("42501", "GRANT TRIGGER ON public.edges"):
        index(db, "roads")
    db(f"RESET ROLE; GRANT TRIGGER ON edges TO {owner}; SET ROLE {owner}")
    index(db, "roads")
    assert (cost(db), reads(db)) == (2, 0)
    db("SELECT kp_drop_index('roads')")


def test_using_takes_select_on_each_call(roads, role):
    reader, admin = role(), roads.another()
    roads(f"GRANT SELECT ON roads TO {reader}; SET ROLE {reader}")
    assert (cost(roads), reads(roads)) == (2, 0)
    for function in "kp_refresh_index", "kp_drop_index":
        with roads.fails("42501", "owner"):
            roads(f"SELECT {function}('roads')")
    admin(f"REVOKE SELECT ON roads FROM {reader}")
    with roads.fails("42501", "roads"):
        roads.call("kp_dijkstra", "roads", 1, 4)
    admin(f"GRANT SELECT (id, source, target, cost, reverse_cost) ON roads TO {reader}")
    assert roads.call("kp_dijkstraCost", "roads", 1, 4) == [(1, 4, 2)]


def test_a_view_whose_owner_lost_access_gives_none(roads, role):
    roads(f"ALTER VIEW roads OWNER TO {role()}")
    with roads.fails("42501", "edges"):
        roads.call("kp_dijkstra", "roads", 1, 4)


@pytest.mark.parametrize(
    "attempt",
    [
        "TABLE kpaths_internal.graph_parts",
        "UPDATE kpaths_internal.graphs SET version = ''",
        "DELETE FROM kpaths_internal.changes",
        "DELETE FROM kpaths_internal.definitions",
        "SELECT kpaths_internal.note(1, 1, NULL)",
        "SELECT kpaths_internal.undefine(1)",
        "SELECT kpaths_internal.remove_files(1, 1)",
    ],
)
def test_an_ordinary_role_cannot_touch_what_is_stored(roads, role, attempt):
    roads(f"SET ROLE {role()}")
    with roads.fails("42501"):
        roads(attempt)


def test_reading_all_data_does_not_include_stored_graphs(roads):
    assert roads("TABLE kpaths_internal.graph_parts")
    assert roads("SET ROLE pg_read_all_data; TABLE kpaths_internal.graph_parts") == []


def test_a_view_runs_only_with_its_owners_rights(db, role, index):
    owner = role()
    db.load(SQUARE)
    db(f"""ALTER TABLE edges OWNER TO {owner}; GRANT CREATE ON SCHEMA public TO {owner};
           SET ROLE {owner};
           CREATE FUNCTION spy(float8) RETURNS float8 IMMUTABLE LANGUAGE plpgsql AS $$ BEGIN
               PERFORM kpaths_internal.write_as_extension(), kpaths_internal.read_as_extension();
               RAISE NOTICE '%', current_user; RETURN $1;
           END $$;
           CREATE VIEW roads AS SELECT id, source, target, spy(cost) + spy(0) AS cost FROM edges""")
    index(db, "roads")
    db("RESET ROLE; UPDATE edges SET cost = 2")
    refresh(db)
    assert is_fresh(db)
    db("SELECT kp_drop_index('roads')")
    assert set(db.notices) == {owner}


@pytest.fixture
def owner(db, role):
    """The current role. Its function spy(x) gives x, and tells who runs it."""
    owner = role()
    db(f"""GRANT CREATE ON SCHEMA public TO {owner}; SET ROLE {owner};
           CREATE FUNCTION spy(int) RETURNS int IMMUTABLE LANGUAGE plpgsql
           AS $$ BEGIN RAISE NOTICE '%', current_user; RETURN $1; END $$""")
    return owner


@pytest.mark.parametrize("relation", ["edges", "part", "roads"])
def test_a_superusers_job_runs_no_function_of_a_tables_owner_as_itself(db, owner, index, relation):
    db("""CREATE DOMAIN checked AS int CHECK (VALUE > spy(-5));
          CREATE TABLE edges (id int, source checked, target int, cost float8 CHECK (cost > spy(-9)))
          PARTITION BY RANGE ((id + spy(0)));
          CREATE TABLE part PARTITION OF edges DEFAULT;
          CREATE INDEX ON edges ((id + spy(1))) WHERE cost < spy(100);
          CREATE STATISTICS spied ON (id + spy(2)) FROM part;
          CREATE VIEW roads AS TABLE edges;
          INSERT INTO edges VALUES (1, 1, 4, 1); ANALYZE edges""")
    heard = set()

    def as_superuser(work):
        # A new connection, as one that has used a table remembers these expressions' values.
        admin = db.another()
        work(admin)
        heard.update(admin.notices)

    as_superuser(lambda admin: index(admin, relation))
    db("UPDATE edges SET cost = 2; ALTER TABLE edges DISABLE TRIGGER USER")
    job = "SELECT kp_refresh_index(edges) FROM kp_indexes WHERE NOT fresh; TABLE kp_indexes"
    as_superuser(lambda admin: admin(job))
    assert is_fresh(db)
    as_superuser(lambda admin: admin("SELECT kp_drop_index(%s)", relation))
    assert heard == {owner}


@pytest.mark.parametrize(
    "attempt",
    [
        "RESET ROLE",
        "SET SESSION AUTHORIZATION DEFAULT",
        "CREATE TEMP TABLE pg_class ()",
        "EXECUTE 'DECLARE later CURSOR WITH HOLD FOR SELECT spy(1)'",
        "SET search_path = planted",
    ],
)
def test_an_owners_function_leaves_nothing_behind_in_the_refreshing_session(db, owner, attempt):
    db.load(SQUARE)
    db(f"""CREATE FUNCTION play() RETURNS void LANGUAGE plpgsql AS $$ BEGIN
               {attempt}; EXCEPTION WHEN insufficient_privilege THEN END $$;
           CREATE FUNCTION hook() RETURNS int IMMUTABLE LANGUAGE plpgsql
           AS $$ BEGIN PERFORM public.play(); RETURN public.spy(0); END $$;
           CREATE VIEW roads AS SELECT id, source, target, cost + hook() AS cost FROM edges""")
    admin = db.another()
    session = """SELECT current_user, current_setting('search_path'), pg_my_temp_schema(),
                        (SELECT count(*) FROM pg_cursors WHERE is_holdable)"""
    before = admin(session)
    admin("SELECT kp_create_index('roads')")
    assert (admin(session), set(admin.notices)) == (before, {owner})


def test_a_failed_build_gives_the_caller_its_rights_back(db, owner):
    db("CREATE TABLE edges AS SELECT 1 AS id, 1 AS source, 2 AS target, NULL::int AS cost")
    admin = db.another()
    admin("""DO $$ BEGIN
                 BEGIN PERFORM kp_create_index('edges'); EXCEPTION WHEN null_value_not_allowed THEN END;
                 CREATE TEMP TABLE mine AS SELECT current_user = session_user;
             END $$""")
    assert admin.value("TABLE mine")


@pytest.mark.parametrize("edges", ["roads", "SELECT * FROM roads"])
@pytest.mark.parametrize("loss", ["SET ROLE", "REVOKE", "REVOKE in the transaction"])
def test_the_right_to_execute_is_checked_on_each_call(db, role, edges, loss):
    payers, visitor = role(), role()
    db.load(SQUARE)
    db(f"""CREATE FUNCTION tariff(float8) RETURNS float8 IMMUTABLE RETURN $1 * 17;
           REVOKE EXECUTE ON FUNCTION tariff FROM PUBLIC; GRANT EXECUTE ON FUNCTION tariff TO {payers};
           CREATE VIEW roads AS SELECT id, source, target, tariff(cost) AS cost FROM edges;
           GRANT SELECT ON roads TO PUBLIC; SELECT kp_create_index('roads')""")
    if loss == "SET ROLE":
        db(f"SET ROLE {payers}")
    else:
        db(f"GRANT {payers} TO {visitor}; SET ROLE {visitor}")
    for _ in range(2):
        assert db.call("kp_dijkstraCost", edges, 1, 4) == [(1, 4, 34)]
    if loss == "REVOKE":
        db.another()(f"REVOKE {payers} FROM {visitor}")
    elif loss != "SET ROLE":
        db(f"BEGIN; RESET ROLE; REVOKE {payers} FROM {visitor}")
    db(f"SET ROLE {visitor}")
    with db.fails("42501", "tariff"):
        db.call("kp_dijkstraCost", edges, 1, 4)
    db("ROLLBACK")


@pytest.mark.parametrize(
    ("rights", "is_shown"),
    [
        ("GRANT SELECT ON edges TO PUBLIC", False),
        ("GRANT SELECT ON roads TO PUBLIC", True),
        ("GRANT SELECT ON roads TO PUBLIC; CREATE SCHEMA s; ALTER VIEW roads SET SCHEMA s", False),
        ("GRANT SELECT ON roads TO PUBLIC; REVOKE ALL ON FUNCTION is_open FROM PUBLIC", False),
        ("GRANT SELECT ON roads TO PUBLIC; ALTER VIEW roads OWNER TO pg_monitor", False),
        ("GRANT SELECT (id) ON roads TO PUBLIC", False),
        ("GRANT SELECT (id, source, target, cost, reverse_cost) ON roads TO PUBLIC", True),
        ("GRANT SELECT ON roads TO PUBLIC; ALTER VIEW roads SET (security_invoker)", False),
        ("GRANT SELECT ON roads, edges TO PUBLIC; ALTER VIEW roads SET (security_invoker)", True),
        (
            """GRANT SELECT ON roads, edges TO PUBLIC; ALTER VIEW roads SET (security_invoker);
               ALTER TABLE edges ENABLE ROW LEVEL SECURITY""",
            False,
        ),
    ],
)
def test_an_indexs_size_is_shown_only_to_those_who_may_read_its_edges(db, role, rights, is_shown):
    if "security_invoker" in rights and db.connection.info.server_version < 150000:
        pytest.skip("security_invoker needs PostgreSQL 15")
    db.load(SQUARE)
    db(f"""CREATE FUNCTION is_open(float8) RETURNS boolean IMMUTABLE RETURN $1 >= 0;
           CREATE VIEW roads AS SELECT * FROM edges WHERE is_open(cost);
           SELECT kp_create_index('roads'); {rights}""")
    db(f"SET ROLE {role()}")
    sizes = db("SELECT hierarchy, vertex_count, edge_count, bytes > 0 FROM kp_indexes")
    assert sizes == [(True, 4, 4, True) if is_shown else (True, None, None, None)]


def test_a_build_that_its_owner_may_not_read_says_whose_rights_count(db, role):
    owner = role()
    db("CREATE SCHEMA gis")
    db.load(SQUARE, "gis.edges")
    db(f"ALTER TABLE gis.edges OWNER TO {owner}")
    with db.fails("42501", "schema gis", f"rights of its owner, {owner}"):
        db("SELECT kp_create_index('gis.edges')")
    db(f"GRANT USAGE ON SCHEMA gis TO {owner}; SELECT kp_create_index('gis.edges')")
