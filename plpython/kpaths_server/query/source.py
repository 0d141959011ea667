"""What a text argument stands for: a query, a prepared statement, a table or a view."""

from functools import cached_property
from typing import NamedTuple

from kpaths_server import errors, spi, sql_text
from kpaths_server.backend import is_prepared
from kpaths_server.errors import SqlError
from kpaths_server.settings import Settings
from kpaths_server.spi import statement

# The qualified, quoted name of the relation whose oid is `oid`, and whether it has an index.
RELATION = """
    oid,
    (pg_catalog.pg_identify_object('pg_catalog.pg_class'::pg_catalog.regclass, oid, 0)).identity,
    EXISTS (SELECT FROM kpaths_internal.definitions
            WHERE edges OPERATOR(pg_catalog.=) oid) AS is_indexed"""
RELATION_BY_NAME = f"""SELECT {RELATION}
    FROM (SELECT pg_catalog.to_regclass($1)::pg_catalog.oid OFFSET 0) AS found (oid)"""


class Relation(NamedTuple):
    oid: int
    name: str
    is_indexed: bool

    @property
    def from_item(self) -> str:
        return self.name

    def describe(self) -> spi.Rows:
        """No rows, but all columns. Asking the row type takes no privilege, and runs no code."""
        try:
            return spi.execute(f"SELECT (NULL::{self.name}).* LIMIT 0")
        except SqlError as error:
            if error.sqlstate != errors.UNDEFINED_OBJECT:
                raise
        raise SqlError(errors.UNDEFINED_TABLE, f"{self.name} is not a table or view")


class _Text(NamedTuple):
    text: str


class Query(_Text):
    """What it remembers holds for one call."""

    @property
    def from_item(self) -> str:
        return f"({self.text})"

    @cached_property
    def indexes(self) -> str:
        """The oid and the row version of each index that there is."""
        (row,) = statement("""
            SELECT pg_catalog.string_agg(
                pg_catalog.concat_ws(' ', edges, xmin, cmin), ',')
            FROM kpaths_internal.definitions""")()
        return row["string_agg"] or ""

    def describe(self) -> spi.Rows:
        return self._description

    @cached_property
    def _description(self) -> spi.Rows:
        try:
            return spi.execute(f"SELECT * FROM {self.from_item} AS query WHERE false")
        except SqlError as error:
            if error.sqlstate != errors.SYNTAX_ERROR:
                raise
        raise _not_a_query(self.text)


Source = Relation | Query


def resolve(text: str, argument: str, settings: Settings) -> Source:
    try:
        statements = sql_text.split_statements(text, settings.backslash_escapes)
    except sql_text.UnbalancedError:
        raise _not_a_query(text) from None
    if len(statements) != 1:
        raise SqlError(
            errors.INVALID_PARAMETER,
            f"{argument} must be exactly one statement, but holds {len(statements)}",
            "Pass one SELECT, or the name of a table, a view or a prepared statement.",
        )
    (text,) = statements
    return _resolve_name(text, settings) if sql_text.is_name(text) else Query(text)


def relation_by_oid(oid: int) -> Relation:
    (row,) = statement(f"SELECT {RELATION} FROM (SELECT $1) AS given (oid)", "oid")(oid)
    if row["identity"] is None:
        raise SqlError(errors.UNDEFINED_TABLE, f"relation with OID {oid} does not exist")
    return Relation(int(row["oid"]), row["identity"], row["is_indexed"])


def _resolve_name(text: str, settings: Settings) -> Source:
    folded = sql_text.fold(text)
    # The server has the name in its own encoding, so only an ASCII one can be ruled out quickly.
    if not folded.isascii() or is_prepared(folded):
        sql = """SELECT statement FROM pg_catalog.pg_prepared_statements
                 WHERE name OPERATOR(pg_catalog.=) $1"""
        for row in statement(sql, "text")(folded):
            text = sql_text.prepared_query(folded, row["statement"], settings.backslash_escapes)
            return Query(text)
    (row,) = statement(RELATION_BY_NAME, "text")(text)
    if row["identity"] is None:
        _refuse_unquoted(text)
        raise SqlError(
            errors.UNDEFINED_TABLE,
            f"there is no prepared statement, table or view named {text}",
            "Qualify the name with its schema, or pass a query.",
        )
    return Relation(int(row["oid"]), row["identity"], row["is_indexed"])


def _refuse_unquoted(text: str) -> None:
    """Raise if the text, which means nothing as it is, would be a relation's name in quotes."""
    sql = "SELECT pg_catalog.to_regclass(pg_catalog.quote_ident($1)) IS NOT NULL AS is_there"
    if statement(sql, "text")(text)[0]["is_there"]:
        message = f"the name {text} needs double quotes, as it would in SQL"
        raise SqlError(errors.UNDEFINED_TABLE, message, f"Pass {spi.quote_ident(text)}.")


def _not_a_query(text: str) -> SqlError:
    """Parsing the text on its own, which runs nothing, raises any syntax error in its own words."""
    _refuse_unquoted(text)
    spi.prepare(text)
    return SqlError(
        errors.FEATURE_NOT_SUPPORTED,
        f"only a read-only query can be routed on, not {text.split()[0].upper()}",
        "Pass a SELECT. For a prepared statement pass just its name.",
    )
