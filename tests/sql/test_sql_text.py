"""Our lexer, against PostgreSQL's own on seeded random texts."""

from random import Random

import psycopg
import pytest

from kpaths_server import sql_text

INSIDE = (
    *("'", "''", '"', '""', "\\", "\\\\", "\\'", "$", "$$", "$a$", "$\xe9$", "--", "/*", "*/"),
    *(";", "(", ")", "\n", "\r", " ", "a", "e", "E'", "1", "\xe9", "\xa0", "'\n'", "' --\n '"),
)
VALUES = (
    *("'{}'", "E'{}'", "e'{}'", "N'{}'", "U&'{}'", "text'{}'", "name'{}'", "$${}$$", "$a${}$a$"),
    *("$\xe9${}$\xe9$", "$_1${}$_1$", '1 AS "{}"', '1"{}"', "1 AS a{}", "1 AS \xe9{}", "('{}')"),
    *("1 +/*{}*/ 2", "2 *--{}\n 3", "'{}'\n'{}'", "E'{}'\n'{}'", "E'{}' --{}\n--\n '{}'"),
)
GAPS = "", " ", "\n", "\t", "\f", "/*{}*/", "/*{}/*{}*/{}*/", "--{}\n", "--{}\r"


def random_text(random):
    def one_of(forms):
        pieces = ("".join(random.choices(INSIDE, k=random.randrange(3))) for _ in range(3))
        return random.choice(forms).format(*pieces)

    def statement():
        values = [one_of(GAPS) + one_of(VALUES) for _ in range(random.randint(1, 2))]
        return f"{one_of(GAPS)}SELECT {','.join(values)}{one_of(GAPS)}"

    statements = [statement() for _ in range(random.choice([1, 1, 2]))]
    return ";".join(statements) + one_of(["", ";", ";;", "--{}", "; /*{}*/"])


def results(db, text):
    """The names and the rows that each statement gives. None if the server refuses the text."""
    try:
        cursor = db.connection.execute(text)
    except (psycopg.ProgrammingError, psycopg.DataError, psycopg.NotSupportedError):
        return None
    found = []
    while cursor.nextset() if found else cursor.statusmessage:
        names = [column.name for column in cursor.description or ()]
        found.append((names, cursor.fetchall()))
    return found


@pytest.mark.parametrize("backslash_escapes", [False, True])
def test_statements_mean_the_same_when_they_are_split_and_nested(db, backslash_escapes):
    db(
        f"SET standard_conforming_strings = {not backslash_escapes}; SET escape_string_warning = off"
    )
    random, accepted = Random(1), 0
    for _ in range(1500):
        text = random_text(random)
        if (expected := results(db, text)) is not None:
            accepted += 1
            statements = sql_text.split_statements(text, backslash_escapes)
            nested = [results(db, f"SELECT * FROM ({each}) AS query") for each in statements]
            assert nested == [[each] for each in expected], text
    assert accepted > 250


@pytest.mark.parametrize("backslash_escapes", [False, True])
def test_a_text_that_passes_as_one_statement_cannot_leave_its_brackets(db, backslash_escapes):
    db(
        f"SET standard_conforming_strings = {not backslash_escapes}; SET escape_string_warning = off"
    )
    random, nested = Random(2), 0
    for _ in range(1500):
        way_out = random.choice([") AS a, (SELECT ", ") AS a; SELECT * FROM (SELECT ", ", "])
        pieces = ("".join(random.choices(INSIDE, k=random.randrange(2))) for _ in range(6))
        text = f"SELECT {random.choice(VALUES)}{way_out}{random.choice(VALUES)}".format(*pieces)
        try:
            (statement,) = sql_text.split_statements(text, backslash_escapes)
        except (sql_text.UnbalancedError, ValueError):
            continue
        if found := results(db, f"SELECT * FROM ({statement}) AS query"):
            nested += 1
            assert results(db, statement) == found, text
    assert nested > 50


def test_names_are_recognised_and_folded_as_postgresql_does(db):
    random, names = Random(3), 0
    letters = *'aZ_1$" \xe9\xc9\u20ac\xa0', '""', "x" * 30
    for _ in range(500):
        text = "".join(random.choices(letters, k=random.randint(1, 5))).strip(" ")
        text = random.choice(["{}", '"{}"']).format(text)
        found = results(db, f"SELECT 1 AS {text}")
        assert sql_text.is_name(text) == (found is not None), text
        if found:
            names += 1
            assert found == [([sql_text.fold(text)], [(1,)])]
    assert names > 150
