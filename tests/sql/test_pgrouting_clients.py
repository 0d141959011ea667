"""What programs that were written for pgRouting send."""

import pytest

import kpaths
from tests.database import EDGES
from tests.graphs import tieless_graph

# Each vertex lies on a line, less than any cost from the next.
PLACED = "SELECT *, source / 99.0 AS x1, 0 AS y1, target / 99.0 AS x2, 0 AS y2 FROM edges"
ENDS = (1, 9), (1, [8, 9]), ([1, 2], 9), ([1, 2], [8, 9]), ("SELECT 1 AS source, 9 AS target",)


@pytest.fixture
def db(db):
    db.extension("kpaths_pgrouting")
    db.load(tieless_graph(1))
    return db


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("aStar", {"heuristic": 3, "factor": 1000.5, "epsilon": 2}),
        ("bdAstar", {"heuristic": 0, "factor": 1000, "epsilon": 2}),
        ("bdDijkstra", {}),
    ],
)
def test_other_searches_give_the_exact_shortest_path(db, name, options):
    forms = [(form, ends) for form in ("", "Cost") for ends in ENDS] + [("CostMatrix", [[1, 2, 9]])]
    for form, ends in forms:
        for directed in True, False:
            exact = db.call(f"kp_dijkstra{form}", EDGES, *ends, directed)
            assert db.call(f"pgr_{name}{form}", PLACED, *ends, directed, **options) == exact != []
    assert db("SELECT FROM pg_proc WHERE proname ILIKE %s", f"kp_{name}%") == []


@pytest.mark.parametrize("name", ["aStar", "bdAstarCost"])
def test_options_out_of_range_are_refused(db, name):
    for option in "heuristic => 6", "factor => 0", "factor => 'NaN'", "epsilon => 0.9":
        with db.fails("22023", option.split()[0]):
            db(f"SELECT * FROM pgr_{name}('edges', 1, 9, {option})")


def test_the_version_is_that_of_the_interface(db):
    assert (
        db("SELECT version FROM pgr_full_version()") == db("SELECT pgr_version()") == [("4.0.0",)]
    )
    assert db.value("SELECT (pgr_full_version()).library") == f"kpaths-{kpaths.__version__}"


def test_the_real_pgrouting_stands_beside_and_agrees(db):
    db("CREATE SCHEMA ours; ALTER EXTENSION kpaths_pgrouting SET SCHEMA ours")
    db.extension("pgrouting")
    for name, *arguments in (
        ("aStar", PLACED, [1, 2], [8, 9], True, 4),
        ("aStarCostMatrix", PLACED, [1, 2, 9], True, 4),
        ("strongComponents", EDGES),
        ("articulationPoints", f"{EDGES} LIMIT 12"),
    ):
        assert db.call(f"ours.pgr_{name}", *arguments) == db.call(f"pgr_{name}", *arguments) != []
    ours, theirs = (
        db.connection.execute(f"SELECT * FROM {schema}.pgr_full_version()")
        for schema in ("ours", "public")
    )
    assert repr(ours.description) == repr(theirs.description)
    assert ours.fetchone()[0] == "4.0.0"


def test_sql_for_pgrouting_3_fails_as_the_manual_says_and_works_once_it_is_changed(db):
    db.load([(1, 1, 2, 7), (2, 2, 3, 8)])
    reach = "SELECT {}, node FROM pgr_drivingDistance('edges', ARRAY[1, 3], 7)"
    with db.fails("42703", "from_v"):
        db(reach.format("from_v"))
    assert db(reach.format("start_vid AS from_v")) == [(1, 1), (1, 2), (3, 3)]

    route = "pgr_dijkstra('edges', 1, 3)"
    aliased = "SELECT n, e FROM {} AS r (s, ps, n, e, c, total)"
    named = f"(SELECT seq, path_seq, node, edge, cost, agg_cost FROM {route})"
    assert db(aliased.format(route)) == [(1, 3)] * 3
    assert db(aliased.format(named)) == [(1, 1), (2, 2), (3, -1)]

    steps = "s int, ps int, n bigint, e bigint, c float8, total float8"
    tree = "SELECT seq{}, node FROM pgr_drivingDistance('edges', 1, 7)"
    for columns, old, new, count in (
        (steps, f"SELECT * FROM {route}", named, 3),
        ("s int, n bigint", tree.format(""), tree.format("::integer"), 2),
    ):
        wrapper = f"""DROP FUNCTION IF EXISTS wrapper; CREATE FUNCTION wrapper() RETURNS TABLE ({columns})
                      LANGUAGE plpgsql AS $$ BEGIN RETURN QUERY {{}}; END $$; SELECT * FROM wrapper()"""
        with db.fails("42804"):
            db(wrapper.format(old))
        assert len(db(wrapper.format(new))) == count


def test_other_forms_of_pgrouting_3_fail_as_the_manual_says(db):
    points = "'edges', 'SELECT 1 AS edge_id, 0.5 AS fraction', -1, 9"
    with db.fails("42703", "start_pid"):
        db(f"SELECT start_pid FROM pgr_withPointsCost({points})")
    with db.fails("22P02"):
        db(f"SELECT * FROM pgr_withPoints({points}, true, 'r')")
    for call in (
        "pgr_trsp('edges', 1, 9, true, true)",
        "pgr_TSP('edges', randomize => false)",
    ):
        with db.fails("42883"):
            db(f"SELECT * FROM {call}")


def test_what_needs_a_cast_works_with_one(db):
    expected = db.call("kp_dijkstraCost", EDGES, 1, [8, 9])
    call = "SELECT * FROM pgr_dijkstraCost('SELECT * FROM edges', {})"
    with db.fails("42883"):
        db(call.format("1, ARRAY[8, 9]::numeric[]"))
    assert db(call.format("1, ARRAY[8, 9]::numeric[]::bigint[]")) == expected
    with db.fails("42725"):
        db("PREPARE costs AS " + call.format("$1, $2, true"))
    db("PREPARE costs AS " + call.format("$1::bigint, $2::bigint[], true"))
    assert db("EXECUTE costs (1, '{8, 9}')") == expected

    db("CREATE SCHEMA ours; ALTER EXTENSION kpaths_pgrouting SET SCHEMA ours")
    db.extension("pgrouting")
    db("SET search_path = ours, public")
    with db.fails("42725"):
        db(call.format("1, ARRAY[8, 9]"))
    # Only kpaths takes a table's name.
    assert db("SELECT * FROM pgr_dijkstraCost('edges', 1, ARRAY[8, 9]::bigint[])") == expected
