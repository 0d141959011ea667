"""Queries and names that are not ASCII, in databases that are not UTF8."""

import pytest

from tests.database import Database
from tests.index.support import SQUARE, cost, explain, is_fresh, refresh
from tests.servers import parameters_of

WORDS = {"LATIN1": "Straße", "WIN1251": "Улица", "EUC_JP": "道路", "UTF8": "Straße"}


@pytest.fixture(params=WORDS)
def db(cluster, request):
    with Database(**parameters_of(cluster)) as admin:
        admin(f"CREATE DATABASE other ENCODING {request.param} LOCALE 'C' TEMPLATE template0")
        db = admin.another(dbname="other", client_encoding="UTF8")
        db("CREATE EXTENSION kpaths CASCADE")
        db.load(SQUARE)
        db.word = WORDS[request.param]
        yield db


def test_each_way_to_spell_text_keeps_its_meaning(db):
    spellings = [
        "'@'",
        r"'@\n''@'",
        r"E'\@\\@\'\n'",
        "'a'\n'@'",
        "E'a' -- @\n'\\t@'",
        "N'@'",
        "text'@'",
        r"U&'@\0041'",
        r"u&'@!0041\' UESCAPE '!'",
        r"$$@'\$$",
        "$@$a$$b$@$",
        "/* @ ' */ 'a'",
        "(SELECT to_json(t)::text FROM (SELECT 1 AS @, 2 AS X@1) AS t)",
        r"""(SELECT to_json(@.*)::text FROM (SELECT 1 AS"@""\", 2 AS U&"@\0041") AS @)""",
    ]
    db("CREATE TABLE expected (value text)")
    for is_standard in "on", "off":
        db(f"SET standard_conforming_strings = {is_standard}; SET escape_string_warning = off")
        for spelling in spellings:
            if is_standard == "off" and "&'" in spelling:
                continue
            text = spelling.replace("@", db.word)
            db(f"TRUNCATE expected; INSERT INTO expected SELECT {text}")
            edges = f"SELECT * FROM edges WHERE {text} = (TABLE expected)"
            assert db.call("kp_dijkstraCost", edges, 1, 4) == [(1, 4, 2)], text


def test_an_index_on_such_names_follows_changes(db):
    name = db.word
    db(f"""CREATE SCHEMA {name}; ALTER TABLE edges RENAME cost TO "{name}";
           ALTER TABLE edges SET SCHEMA {name}; ALTER TABLE {name}.edges RENAME TO {name}""")
    query = (
        f"""SELECT id, source, target, "{name}" AS cost, '{name}' AS {name} FROM {name}.{name}"""
    )
    view = f'"{name}"'
    db(f"CREATE VIEW {view} AS {query}; SELECT kp_create_index('{view}')")
    db(f'UPDATE {name}.{name} SET "{name}" = 3 WHERE id = 1')
    override = db.value("SELECT kp_override(%s, 'SELECT 2 AS id, 2 AS cost')", view)
    methods = [explain(db, edges) for edges in (view, query, override)]
    assert methods == [("hierarchy", 1), ("hierarchy", 1), ("hierarchy", 2)]
    assert cost(db, view) == 4
    refresh(db, view)
    assert is_fresh(db)


def test_an_error_names_such_a_column(db):
    with db.fails("42703", f'columns found: "{db.word}"'):
        db.call("kp_dijkstra", f'SELECT 1 AS "{db.word}"', 1, 4)
    with db.fails("42P01", db.word):
        db.call("kp_dijkstra", db.word, 1, 4)
    with db.fails("42601"):
        db.call("kp_dijkstra", f"SELECT '{db.word}", 1, 4)


def test_an_error_inside_the_query_keeps_its_sqlstate_and_text(db):
    name = db.word
    db(f'CREATE TABLE "{name}" AS TABLE edges; CREATE ROLE visitor')
    for sqlstate, edges in [
        ("42703", f'SELECT *, "{name}" FROM edges'),
        ("42P01", f'TABLE "{name}2"'),
        ("22P02", f"SELECT id, source, target, ('{name}' || cost)::float8 AS cost FROM edges"),
    ]:
        with db.fails(sqlstate, name):
            db.call("kp_dijkstra", edges, 1, 4)
    db(f"""SELECT kp_create_index('"{name}"'); SET ROLE visitor""")
    with db.fails("42501", name):
        db.call("kp_dijkstra", f'"{name}"', 1, 4)
    db("RESET ROLE")
    assert cost(db, f'"{name}"') == 2
