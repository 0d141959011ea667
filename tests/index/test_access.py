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
    assert db("SELECT FROM pg_proc WHERE proname ~ 'read_as_owner'") == []
