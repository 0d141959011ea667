"""A `select()` as the text that a routing function takes, with its bound values still bound.

The statement that is sent builds that text on the server, as in
`format('SELECT ... WHERE highway = %1$s', quote_nullable(:highway))`. So PostgreSQL itself quotes
each value, and SQLAlchemy's statement cache treats it as any other parameter.
"""

import re
from typing import Any

from sqlalchemy import Text, func, literal, type_coerce
from sqlalchemy.dialects.postgresql import ARRAY, array
from sqlalchemy.dialects.postgresql.base import PGCompiler, PGDialect
from sqlalchemy.exc import CompileError
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.elements import BindParameter, ClauseElement, ColumnElement, Label
from sqlalchemy.sql.functions import Function
from sqlalchemy.sql.visitors import InternalTraversal
from sqlalchemy.types import JSON, NullType, String, TupleType, TypeDecorator, TypeEngine

# Cannot occur in SQL text.
MARK = "\0"


class QueryText(ColumnElement[str]):
    type = Text()
    inherit_cache = True
    _traverse_internals = [("query", InternalTraversal.dp_clauseelement)]  # noqa: RUF012

    def __init__(self, query: ClauseElement) -> None:
        self.query = query


class _TemplateCompiler(PGCompiler):
    """Renders a query on its own, with a numbered gap for each bound value."""

    def __init__(self, query: ClauseElement) -> None:
        self.values: list[ColumnElement[Any]] = []
        dialect = PGDialect(paramstyle="named")  # type: ignore[no-untyped-call]
        dialect._backslash_escapes = False
        super().__init__(dialect, query)

    def visit_label(self, label: Label[Any], **options: Any) -> str:  # type: ignore[override]
        # GeoAlchemy2 selects a geometry as bytes, which are for a client to read.
        selected = label.element
        if isinstance(selected, Function) and selected.name == getattr(label.type, "as_binary", ""):
            label = Label(label.name, *selected.clauses)
        return str(super().visit_label(label, **options))  # type: ignore[no-untyped-call]

    def visit_bindparam(self, bindparam: BindParameter[Any], **_: Any) -> str:  # type: ignore[override]
        if isinstance(bindparam.type, TupleType):
            raise CompileError("an edges query cannot bind a list of tuples: join to values()")
        gap = f"{MARK}{len(self.values) + 1}$s"
        if not bindparam.expanding:
            self.values.append(bindparam)
            return self._cast(gap, bindparam.type)
        # The list of an IN travels as one array.
        items = Text() if isinstance(bindparam.type, NullType) else bindparam.type
        as_array: Any = type_coerce(bindparam, ARRAY(items)).typed_expression
        as_array.expanding, as_array.expand_op, as_array.literal_execute = False, None, False
        self.values.append(as_array)
        return f"(SELECT unnest({self._cast(gap, ARRAY(items))}))"

    def _cast(self, gap: str, type: TypeEngine[Any]) -> str:
        stored = type.load_dialect_impl(self.dialect) if isinstance(type, TypeDecorator) else type
        if isinstance(stored, JSON.JSONIntIndexType):
            return f"CAST({gap} AS integer)"
        # A bare literal takes the type that its place in the query calls for.
        if isinstance(stored, String | NullType | JSON.JSONElementType):
            return gap
        # Without the column's length or scale, to which a cast would cut the value.
        name = self.dialect.type_compiler_instance.process(type)
        name = re.sub(r"^(CHAR|BIT)\b(?! VARYING)", r"VAR\1", name)
        return f"CAST({gap} AS {re.sub(r'[(].*?[)]| COLLATE .*', '', name)})"


@compiles(QueryText)
def _compile(element: QueryText, compiler: SQLCompiler, **options: Any) -> str:
    if compiler.schema_translate_map:
        raise CompileError("schema_translate_map cannot reach into an edges query: name the schema")
    inner = _TemplateCompiler(element.query)
    template = literal(inner.string.replace("%", "%%").replace(MARK, "%"), Text())
    if not inner.values:
        return compiler.process(literal(inner.string, Text()), **options)
    values = array([func.pg_catalog.quote_nullable(value) for value in inner.values])
    template_sql, values_sql = (compiler.process(part, **options) for part in (template, values))
    return f"pg_catalog.format({template_sql}, VARIADIC {values_sql})"
