"""Build the call of one function, with its arguments and columns typed by its signature."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import BigInteger, Boolean, Double, Integer, Text, cast, column, func, literal
from sqlalchemy.dialects.postgresql import ARRAY, REGCLASS
from sqlalchemy.sql import ClauseElement, ColumnElement, FromClause
from sqlalchemy.sql.elements import TextClause
from sqlalchemy.sql.selectable import SelectBase, TableClause, TableValuedAlias
from sqlalchemy.types import NullType, TypeEngine

from kpaths.sqlalchemy.edges import QueryText
from kpaths_sql.signatures import FUNCTIONS
from kpaths_sql.vocabulary import DIRECTED, Field, Function, fields

# Declared in kpaths_postgis/route.sql, as it returns a geometry.
ROUTE = Function(
    "route",
    "route",
    (fields(f"edges regclass, origin geometry, destination geometry, k integer 1, {DIRECTED}"),),
    fields("path_id integer, agg_cost float8, edges bigint[], geom geometry"),
    "routes between two points",
)

SIGNATURES = {function.name: function for function in (*FUNCTIONS, ROUTE)}
TYPES: dict[str, TypeEngine[Any]] = {
    "bigint": BigInteger(),
    "bigint[]": ARRAY(BigInteger()),
    "boolean": Boolean(),
    "float8": Double(),
    "integer": Integer(),
    "regclass": REGCLASS(),
    "text": Text(),
}


def call(name: str, schema: str | None, **arguments: Any) -> TableValuedAlias:
    """`arguments` are named as in SQL. A vertex argument that holds several takes the plural."""
    function = SIGNATURES[name]
    given = {
        key + "s" * (key.endswith("_vid") and _is_many(value)): value
        for key, value in arguments.items()
    }
    defaults = {field.name: field.default for each in function.overloads for field in each}
    for overload in function.overloads:
        # An option that this overload lacks may only have its default.
        extra = given.keys() - {field.name for field in overload}
        is_complete = all(field.name in given for field in overload)
        if is_complete and all(str(given[key]).lower() == defaults.get(key) for key in extra):
            break
    else:
        raise TypeError(f"kp_{name} has no overload for {', '.join(given)}")
    namespace = getattr(func, schema) if schema else func
    # In lower case, as PostgreSQL folds the name. SQLAlchemy would quote it.
    sql_function = getattr(namespace, f"kp_{name.lower()}")
    columns = [column(field.name, _type_of(field)) for field in function.columns]
    values = [_argument(field, given[field.name]) for field in overload]
    # It may take its arguments from earlier tables in FROM, which is no cartesian product.
    result: TableValuedAlias = sql_function(*values).table_valued(*columns, joins_implicitly=True)
    return result


def _is_many(value: Any) -> bool:
    value = _as_clause(value)
    if isinstance(value, ColumnElement):
        return hasattr(value.type, "item_type")
    return isinstance(value, Iterable | SelectBase) and getattr(value, "ndim", 1) > 0


def _as_clause(value: Any) -> Any:
    """An ORM class or attribute as its table or column."""
    if hasattr(value, "__table__"):
        return value.__table__
    return value.__clause_element__() if hasattr(value, "__clause_element__") else value


def _argument(field: Field, value: Any) -> ColumnElement[Any]:
    value = _as_clause(value)
    if isinstance(value, TableClause):
        # By name, so that its index is used.
        parts = filter(None, (value.schema, value.name))
        value = ".".join('"' + part.replace('"', '""') + '"' for part in parts)
    elif field.type == "text" and isinstance(value, FromClause | SelectBase | TextClause):
        return QueryText(value.select() if isinstance(value, FromClause) else value)
    if field.type == "geometry":
        return value if isinstance(value, ColumnElement) else literal(value, _type_of(field))
    if isinstance(value, SelectBase):
        value = func.array(value.scalar_subquery())
    elif field.type == "bigint[]" and not isinstance(value, ClauseElement):
        value = [_plain(item) for item in value]
    if not isinstance(value, ClauseElement):
        value = literal(_plain(value), Text() if field.type == "regclass" else TYPES[field.type])
    elif not isinstance(value, ColumnElement):
        raise TypeError(f"{field.name} cannot be a {type(value).__name__}")
    # The cast picks the overload, even for an empty list or None.
    return cast(value, TYPES[field.type])


def _plain(value: Any) -> Any:
    """A NumPy scalar as a Python one."""
    return value.item() if hasattr(value, "item") else value


def _type_of(field: Field) -> TypeEngine[Any]:
    if field.type != "geometry":
        return TYPES[field.type]
    try:
        from geoalchemy2 import Geometry
    except ImportError:
        return NullType()
    return Geometry(geometry_type=None)
