"""A `select()` as the text that a routing function takes, with its bound values still bound.

The statement that is sent builds that text on the server, as in
`format('SELECT ... WHERE highway = %1$s', quote_nullable(:highway))`. So PostgreSQL itself quotes
each value, and SQLAlchemy's statement cache treats it as any other parameter.
"""

from typing import Any

from sqlalchemy import Text, literal
from sqlalchemy.dialects.postgresql.base import PGCompiler, PGDialect
from sqlalchemy.exc import CompileError
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.elements import BindParameter, ClauseElement, ColumnElement, Label
from sqlalchemy.sql.functions import Function
from sqlalchemy.sql.visitors import InternalTraversal
from sqlalchemy.types import TupleType

from kpaths.sqlalchemy.parameters import Parameter

# Cannot occur in SQL text.
MARK = "\0"


class QueryText(ColumnElement[str]):
    type = Text()
    inherit_cache = True
    _traverse_internals = [("query", InternalTraversal.dp_clauseelement)]  # noqa: RUF012

    def __init__(self, query: ClauseElement) -> None:
        self.query = query


class _Template(PGCompiler):
    """Renders a query on its own, with a numbered gap for each bound value.

    With `items_of`, it renders one item of that parameter's list, which the server calls `item`.
    """

    def __init__(
        self,
        query: ClauseElement,
        outer: SQLCompiler,
        options: dict[str, Any],
        items_of: Parameter | None = None,
    ) -> None:
        self.outer, self.options, self.items_of = outer, options, items_of
        #: The compiler of the statement that is sent. A query may hold further queries.
        self.sender: SQLCompiler = getattr(outer, "sender", outer)
        #: The outer statement's SQL for the text of each gap.
        self.fillings: list[str] = []
        dialect = PGDialect(paramstyle="named")  # type: ignore[no-untyped-call]
        dialect._backslash_escapes = False
        super().__init__(dialect, query)

    def filled(self) -> str:
        """The outer statement's SQL for the query's text."""
        if not self.fillings:
            return self._constant(self.string)
        template = self._constant(self.string.replace("%", "%%").replace(MARK, "%"))
        return f"pg_catalog.format({template}, VARIADIC ARRAY[{', '.join(self.fillings)}])"

    def visit_label(self, label: Label[Any], **options: Any) -> str:  # type: ignore[override]
        # GeoAlchemy2 selects a geometry as bytes, which are for a client to read.
        selected = label.element
        if isinstance(selected, Function) and selected.name == getattr(label.type, "as_binary", ""):
            label = Label(label.name, *selected.clauses)
        return str(super().visit_label(label, **options))  # type: ignore[no-untyped-call]

    def visit_bindparam(  # type: ignore[override]
        self, bind: BindParameter[Any], is_wrapped: bool = False, **options: Any
    ) -> str:
        if isinstance(bind.type, TupleType):
            raise CompileError("an edges query cannot bind a list of tuples: join to values()")
        if bind.expanding and not self.items_of:
            return f"({self._gap(self._list(bind))})"
        wrapper = None if is_wrapped else bind.type.dialect_impl(self.dialect).bind_expression(bind)
        if wrapper is not None:
            return self.process(wrapper, is_wrapped=True, **options)
        if bind.expanding and self.items_of:
            return self._gap(self.items_of.literal("item")) + self.items_of.cast
        parameter = Parameter(bind, self.sender, self._outer)
        return self._gap(parameter.literal(parameter.sql)) + parameter.cast

    def _list(self, bind: BindParameter[Any]) -> str:
        """The list of an IN travels as one array, and the server writes it out."""
        parameter = Parameter(bind, self.sender, self._outer)
        items = f"pg_catalog.unnest(CAST({parameter.sql} AS pg_catalog.text[])) AS item"
        each = _Template(bind, self.outer, self.options, parameter).filled()
        none = self.visit_empty_set_op_expr([bind.type], bind.expand_op)  # type: ignore[no-untyped-call]
        listed = f"(SELECT pg_catalog.string_agg({each}, ', ') FROM {items})"
        return f"COALESCE({listed}, {self._constant(none)})"

    def _gap(self, filling: str) -> str:
        self.fillings.append(filling)
        return f"{MARK}{len(self.fillings)}$s"

    def _constant(self, text: str) -> str:
        return self._outer(literal(text, Text()))

    def _outer(self, element: ClauseElement) -> str:
        return self.outer.process(element, **self.options)


@compiles(QueryText)
def _compile(element: QueryText, compiler: SQLCompiler, **options: Any) -> str:
    if compiler.schema_translate_map:
        raise CompileError("schema_translate_map cannot reach into an edges query: name the schema")
    return _Template(element.query, compiler, options).filled()
