"""The words in which the table of signatures is written."""

from typing import NamedTuple


class Field(NamedTuple):
    """An argument or a column."""

    name: str
    type: str
    default: str | None = None


Fields = tuple[Field, ...]


class Function(NamedTuple):
    """All of its overloads lead to the function `entry` in its family's module on the server.

    A NULL argument gives no rows, unless its default is NULL. If the columns are all numbers, the
    entry fills its call's table. Otherwise it gives the rows, with geometries as EWKB.
    """

    name: str
    entry: str
    overloads: tuple[Fields, ...]
    columns: Fields
    comment: str
    prefixes: tuple[str, ...] = ("kp_", "pgr_")
    #: Arguments that the `pgr_` name lacks.
    only_ours: tuple[str, ...] = ()
    #: A name, and the one that it has in overloads that give it no default, so that a call by name
    #: fits just one. pg_upgrade could not restore a function whose argument has none.
    by_position: tuple[tuple[str, str], ...] = ()
    #: A name, and the SQL that stands for that argument in overloads that lack it.
    implied: tuple[tuple[str, str], ...] = ()
    #: The module that runs it, if that is not named as the module that lists it is.
    family: str = ""
    #: The entry gives no rows but the text of a query, so that they never pass through Python.
    gives_query: bool = False

    @property
    def arguments(self) -> Fields:
        """Those of all overloads."""
        return tuple({field.name: field for each in self.overloads for field in each}.values())

    @property
    def needs_postgis(self) -> bool:
        return any(field.type.startswith("geometry") for field in self.arguments + self.columns)


OURS = ("kp_",)


def fields(text: str) -> Fields:
    """From "name type [default], ..."."""
    return tuple(Field(*field.split()) for field in text.split(","))


def overloads(*arguments: str) -> tuple[Fields, ...]:
    return tuple(fields(f"edges_sql text, {text}") for text in arguments)


ONE_TO_ONE = "start_vid bigint, end_vid bigint"
ONE_TO_MANY = "start_vid bigint, end_vids bigint[]"
MANY_TO_ONE = "start_vids bigint[], end_vid bigint"
MANY_TO_MANY = "start_vids bigint[], end_vids bigint[]"
COMBINATIONS = "combinations_sql text"
EVERY_ENDS = ONE_TO_ONE, ONE_TO_MANY, MANY_TO_ONE, MANY_TO_MANY, COMBINATIONS
DIRECTED = "directed boolean true"
VIA_OPTIONS = f"{DIRECTED}, strict boolean false, u_turn_on_edge boolean true"


def with_any_ends(options: str) -> tuple[Fields, ...]:
    return overloads(*(f"{ends}, {options}" for ends in EVERY_ENDS))


STEP = "node bigint, edge bigint, cost float8, agg_cost float8"
PATH = fields(f"seq integer, path_seq integer, {ONE_TO_ONE}, {STEP}")
KPATH = fields(f"seq integer, path_id integer, path_seq integer, {ONE_TO_ONE}, {STEP}")
VIA = KPATH + fields("route_agg_cost float8")
COST = fields(f"{ONE_TO_ONE}, agg_cost float8")
TREE = fields(f"seq bigint, depth bigint, start_vid bigint, pred bigint, {STEP}")
