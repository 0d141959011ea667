"""How an index serves a query, and other costs for one call."""

from typing import Any, Unpack

from sqlalchemy import ColumnElement

from kpaths.sqlalchemy.call import InSchema, Rows, call, scalar
from kpaths_sql.vocabulary import Function, fields

# Declared by hand, in kpaths/indexes.sql.
_OVERRIDE = Function(
    "override",
    "override",
    (fields("edges regclass, changes_sql text"),),
    fields("edges_sql text"),
    "a relation's edges with some costs replaced",
)


def kp_explain(edges: Any, **options: Unpack[InSchema]) -> Rows:
    """One row that says whether an index serves these edges, and if not, why."""
    return call("explain", options, edges=edges)


def kp_override(edges: Any, changes: Any, **options: Unpack[InSchema]) -> ColumnElement[str]:
    """The `edges` for any other function: a table's, with the costs that `changes` selects."""
    return scalar(_OVERRIDE, options, edges=edges, changes=changes)
