"""Each released signature stays, and a new overload leaves no call of one ambiguous."""

import random
import re
import tarfile
from itertools import product
from math import prod
from pathlib import Path

import pytest

from bench.harness import released
from kpaths_sql.vocabulary import fields

# The types that a caller may give for each, besides that itself and none at all.
CASTS_TO = {
    "regclass": ["text", "varchar", "oid", "smallint", "integer", "bigint"],
    "text": ["varchar", "name", "char"],
    "character": ["text", "varchar"],
    "geometry": ["text", "bytea"],
    "integer": ["smallint"],
    "bigint": ["integer"],
    "bigint[]": ["integer[]"],
    "numeric": ["integer"],
    "float8": ["integer", "numeric"],
    "float8[]": ["integer[]", "numeric[]"],
}
# All mixes of types would be millions of calls. A name with the same overloads as in the release
# resolves as it did then, so it gets only a few.
MOST_MIXES = {"changed": 800, "same": 2}
CHANGED_NAMES = """
    SELECT proname FROM pg_proc
    WHERE pronamespace IN ('released'::regnamespace, 'public'::regnamespace)
    GROUP BY proname, pg_get_function_arguments(oid) HAVING count(*) = 1"""
every_release = pytest.mark.parametrize("version", released.VERSIONS)


def snapshot_of(version):
    """The lines of the release's own snapshot of its signatures."""
    with tarfile.open(released.archive(version)) as archive:
        names = [n for n in archive.getnames() if re.match(r"tests/sql/signatures.*\.txt", n)]
        return [line for n in names for line in archive.extractfile(n).read().decode().splitlines()]


def mixes_of_types(arguments, most):
    """All of them or, if they are too many, the declared types, no types, and a fixed sample."""
    choices = [[each.type, "unknown", *CASTS_TO.get(each.type, [])] for each in arguments]
    if prod(map(len, choices)) <= most:
        return product(*choices)
    rng = random.Random(1)
    sample = [[*map(rng.choice, choices)] for _ in range(most - 2)]
    return [[each.type for each in arguments], ["unknown"] * len(arguments), *sample]


def argument_lists(declared, most_mixes):
    """With each number of arguments, by position and by name, and with mixes of types."""
    every = fields(declared.replace(" DEFAULT", ""))
    for count in range(sum(field.default is None for field in every), len(every) + 1):
        given = every[:count]
        for types in mixes_of_types(given, most_mixes):
            values = ["NULL" if type == "unknown" else f"NULL::{type}" for type in types]
            named = [f"{field.name} => {value}" for field, value in zip(given, values, strict=True)]
            for by_position in {0, 1, count}:
                yield ", ".join(values[:by_position] + named[by_position:])


def broken_calls(db, version):
    """The calls that found one function in the release, and find none or several now."""
    db.extension("kpaths_postgis")
    db.extension("kpaths_pgrouting_postgis")
    db("""CREATE SCHEMA released;
          CREATE FUNCTION resolves(call text) RETURNS boolean LANGUAGE plpgsql AS $$ BEGIN
              EXECUTE 'PREPARE tried AS SELECT ' || call; DEALLOCATE tried; RETURN true;
          EXCEPTION WHEN ambiguous_function OR undefined_function THEN RETURN false;
          END $$""")
    snapshot = re.sub(r"(, )?OUT [^,)]+", "", "\n".join(snapshot_of(version)))
    signatures = re.findall(r"^(\w+)\((.+?)\) -> ", snapshot, re.M)
    for name, declared in signatures:
        db(f"CREATE FUNCTION released.{name}({declared}) RETURNS int RETURN 1")
    changed = {name for (name,) in db(CHANGED_NAMES)}
    tried = {
        f"{name}({arguments})"
        for name, declared in signatures
        for arguments in argument_lists(
            declared, MOST_MIXES["changed" if name in changed else "same"]
        )
    }
    sql = "SELECT call, resolves(call) FROM unnest(%s::text[]) AS call WHERE resolves('released.' || call)"
    found = db(sql, sorted(tried))
    assert len(found) > 1000
    return [call for call, resolves in found if not resolves]


@every_release
def test_the_snapshot_still_has_every_released_signature(version):
    files = Path(__file__).with_name("signatures").iterdir()
    current = {line for file in files for line in file.read_text().splitlines()}
    lines = snapshot_of(version)
    assert lines and [line for line in lines if line not in current] == []


@every_release
def test_every_call_that_found_a_released_function_still_finds_one(db, version):
    assert broken_calls(db, version) == []


def test_an_overload_that_makes_a_released_call_ambiguous_is_noticed(db):
    db("CREATE FUNCTION kp_bridges(edges_sql text, directed bool = true) RETURNS int RETURN 1")
    assert "kp_bridges(NULL::text)" in broken_calls(db, released.LATEST)
