"""A new overload must leave no call of a released function ambiguous."""

import re
from itertools import product
from pathlib import Path

from kpaths_sql.vocabulary import fields

RELEASED = re.findall(
    r"^(\w+)\((.+?)\) -> ",
    Path(__file__).with_name("signatures").joinpath("0.1.0.txt").read_text(),
    re.M,
)
# The types that a caller may give for each, besides that itself and none at all.
CASTS_TO = {
    "regclass": ["text", "varchar", "oid", "smallint", "integer", "bigint"],
    "text": ["varchar", "name", "char"],
    "geometry": ["text", "bytea"],
    "integer": ["smallint"],
    "bigint": ["integer"],
    "bigint[]": ["integer[]"],
    "float8": ["integer", "numeric"],
}


def argument_lists(declared):
    """With each number of arguments, each number of them named, and each mix of types."""
    every = fields(declared.replace(" DEFAULT", ""))
    for count in range(sum(field.default is None for field in every), len(every) + 1):
        given = every[:count]
        for types in product(*([f.type, "unknown", *CASTS_TO.get(f.type, [])] for f in given)):
            values = ["NULL" if type == "unknown" else f"NULL::{type}" for type in types]
            named = [f"{field.name} => {value}" for field, value in zip(given, values, strict=True)]
            for by_position in {0, 1, count}:
                yield ", ".join(values[:by_position] + named[by_position:])


def test_every_call_that_found_a_released_function_still_finds_one(db):
    db.extension("kpaths_postgis")
    db.extension("kpaths_pgrouting_postgis")
    db("""CREATE SCHEMA released;
          CREATE FUNCTION resolves(call text) RETURNS boolean LANGUAGE plpgsql AS $$ BEGIN
              EXECUTE 'PREPARE tried AS SELECT ' || call; DEALLOCATE tried; RETURN true;
          EXCEPTION WHEN ambiguous_function OR undefined_function THEN RETURN false;
          END $$""")
    for name, declared in RELEASED:
        db(f"CREATE FUNCTION released.{name}({declared}) RETURNS int RETURN 1")
    overloaded = db("""SELECT proname FROM pg_proc GROUP BY 1
                       HAVING count(*) FILTER (WHERE pronamespace = 'released'::regnamespace)
                              BETWEEN 1 AND count(*) FILTER (WHERE pronamespace = 'public'::regnamespace) - 1""")
    tried = [
        f"{name}({arguments})"
        for name, declared in RELEASED
        if (name,) in overloaded
        for arguments in argument_lists(declared)
    ]
    sql = "SELECT call, resolves(call) FROM unnest(%s::text[]) AS call WHERE resolves('released.' || call)"
    found = db(sql, tried)
    assert len(found) > 1000
    assert [call for call, resolves in found if not resolves] == []
