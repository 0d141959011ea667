"""A hint works when it is followed. Each test takes its SQL from the hint itself."""

import re

import psycopg
import pytest

COLUMNS = {"id": "1", "source": "1", "target": "2", "cost": "60", "reverse_cost": "1"}
ROUTE = "SELECT agg_cost FROM kp_dijkstraCost(%s, 1, 2)"


def hint_of(db, sql, *values):
    with pytest.raises(psycopg.Error) as caught:
        db(sql, *values)
    return caught.value.diag.message_hint


def edge(**columns):
    return "SELECT " + ", ".join(f"{sql} AS {name}" for name, sql in (COLUMNS | columns).items())


def test_a_hint_to_select_something_else(db):
    for name, value, expected in (
        ("cost", "interval '1 minute'", [(60,)]),
        ("cost", "time '00:01'", [(60,)]),
        ("cost", "60::money", [(60,)]),
        ("cost", "text '60.0'", [(60,)]),
        ("cost", "'60'::char(4)", [(60,)]),
        ("cost", "jsonb '60'", [(60,)]),
        ("cost", """json '"60"'""", [(60,)]),
        ("cost", "true", [(1,)]),
        ("cost", "NULL::int", []),
        ("cost", "float8 'NaN'", []),
        ("reverse_cost", "NULL::int", [(60,)]),
        ("reverse_cost", "numeric 'NaN'", [(60,)]),
        ("source", "varchar '1'", [(60,)]),
        ("source", "1::oid", [(60,)]),
        ("target", "2.2", [(60,)]),
        ("id", "gen_random_uuid()", [(60,)]),
    ):
        edges = edge(**{name: value})
        if "NaN" not in value:
            edges = edges.replace(f"AS {name}", f'AS "{name.upper()}"')
        hint = hint_of(db, ROUTE, edges)
        sql = re.search(rf"(?:[sS]elect|use) (.*?) AS {name}\.", hint)[1]
        columns = ", ".join(f"{sql} AS {name}" if own == name else own for own in COLUMNS)
        assert db(ROUTE, f"SELECT {columns} FROM ({edges}) AS edges") == expected, hint


def test_a_hint_to_rename_a_column(db):
    edges = 'SELECT 1 AS "GID", 1 AS source, 2 AS target, 60 AS cost'
    sql = re.fullmatch(r"Select (.*)\.", hint_of(db, ROUTE, edges))[1]
    assert db(ROUTE, f"SELECT *, {sql} FROM ({edges}) AS edges") == [(60,)]


def test_a_hint_to_quote_a_name(db):
    for name in "My Roads", "Roads", "Driver's roads":
        db(f'CREATE TABLE "{name}" AS {edge()}')
        assert db(ROUTE, re.fullmatch(r"Pass (.*)\.", hint_of(db, ROUTE, name))[1]) == [(60,)]


def test_a_hint_to_leave_rows_out(db):
    for value in "NULL", "numeric 'NaN'", "float8 '-Infinity'", "1e19":
        edges = f"{edge()} UNION ALL {edge(target=value)}"
        condition = re.search(r"(WHERE .*)\.", hint_of(db, ROUTE, edges))[1]
        assert db(ROUTE, f"SELECT * FROM ({edges}) AS edges {condition}") == [(60,)]


def test_a_hint_about_an_array(db):
    sql = "SELECT agg_cost FROM {} AS given (end_vids), kp_dijkstraCost(%s, 1, {})"
    for given in "(SELECT ARRAY[2, NULL])", "(SELECT ARRAY[[2], [3]])":
        hint = hint_of(db, sql.format(given, "end_vids"), edge())
        assert db(sql.format(given, re.search(r"with (.*)\.", hint)[1]), edge()) == [(60,)]


@pytest.mark.parametrize("setting", ["max_edges = 1", "max_memory = 1", "max_memory = 'lots'"])
def test_a_hint_about_a_setting(db, setting):
    edges = f"{edge()} UNION ALL {edge(id=2)}"
    db(f"SET kpaths.{setting}")
    db(re.search(r"(SET .*)\.", hint_of(db, ROUTE, edges))[1])
    assert db(ROUTE, edges) == [(60,)]


def test_a_hint_about_a_privilege(db, role):
    owner = role()
    db(f"""CREATE TABLE edges AS {edge()}; GRANT SELECT ON edges TO {owner};
           CREATE VIEW roads AS TABLE edges; ALTER VIEW roads OWNER TO {owner}; SET ROLE {owner}""")
    grant = re.search(r"(GRANT .*)\.", hint_of(db, "SELECT kp_create_index('roads')"))[1]
    db(f"RESET ROLE; {grant}; SET ROLE {owner}; SELECT kp_create_index('roads')")
    assert db("SELECT fresh FROM kp_indexes") == [(True,)]
