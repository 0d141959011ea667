"""A relation with some costs replaced, as a query that anyone can run and that we recognise."""

import re
from collections.abc import Mapping, Sequence
from math import isnan
from typing import NamedTuple

from kpaths_server import errors, spi
from kpaths_server.errors import SqlError
from kpaths_server.query.columns import COST_COLUMNS, EDGE_COLUMNS, Layout
from kpaths_server.query.reader import read_columns
from kpaths_server.query.source import Query, Relation, Source, resolve
from kpaths_server.settings import Settings
from kpaths_server.sql_text import NAME

MARK = " AS kp_override ("
JOIN = " AS edge LEFT JOIN ROWS FROM ("


class Override(NamedTuple):
    relation: Relation
    #: The cost, and perhaps the reverse cost, for each id.
    costs: Mapping[int, Sequence[float]]
    has_reverse_cost: bool

    @property
    def sql(self) -> str:
        layout = Layout(self.relation, "edges")
        spelled = {column.name: column.spelling for column in layout.numbers(EDGE_COLUMNS)}
        hidden = _hidden_columns(self.relation) - {*spelled.values()}
        outputs = {n: f"edge.{spi.quote_ident(n)}" for n in layout.names if n not in hidden}
        names = COST_COLUMNS[: 1 + self.has_reverse_cost]
        arrays = [f"'{{{','.join(map(str, self.costs))}}}'::pg_catalog.int8[]"]
        for position, name in enumerate(names):
            own = spelled.get(name, name)
            old = f"{outputs.get(own, '(-1)')}::pg_catalog.float8"
            outputs[own] = f"COALESCE(kp_override.{name}, {old}) AS {name}"
            values = ",".join(repr(costs[position]) for costs in self.costs.values())
            arrays.append(f"'{{{values}}}'::pg_catalog.float8[]")
        return (
            f"SELECT {', '.join(outputs.values())} FROM {self.relation.name}{JOIN}"
            f"{', '.join(f'pg_catalog.unnest({array})' for array in arrays)})"
            f"{MARK}id, {', '.join(names)})"
            f" ON {outputs[spelled['id']]} OPERATOR(pg_catalog.=) kp_override.id"
        )


def read_override(relation: Relation, changes: Source, settings: Settings) -> Override:
    found = read_columns(changes, "changes", ("id", *COST_COLUMNS), settings)
    ids = memoryview(found.pop("id")).cast("q")
    budget, costs = settings.budget(), {}
    budget.keep(256 * len(ids))
    for id, *values in zip(ids, *(memoryview(c).cast("d") for c in found.values()), strict=True):
        budget.tick(16)
        if id in costs:
            hint = "Keep one row for each id, as with SELECT DISTINCT ON (id)."
            raise SqlError(errors.INVALID_PARAMETER, f"the changes name edge {id} twice", hint)
        if any(map(isnan, values)):
            hint = "A cost of -1 closes an edge."
            raise SqlError(
                errors.INVALID_PARAMETER, f"the change of edge {id} has a NaN cost", hint
            )
        costs[id] = values
    return Override(relation, costs, "reverse_cost" in found)


def recognise(query: Query, settings: Settings) -> Override | None:
    """The override whose SQL this is, to the letter, as the relation's columns are now."""
    head, _, tail = query.text.rpartition(JOIN)
    if not (name := re.search(rf" FROM ({NAME})$", head)):
        return None
    try:
        ids, *columns = (re.findall("[^,]+", text) for text in re.findall(r"'\{([^']*)\}'", tail))
        rows = zip(*(map(float, column) for column in columns), strict=True)
        costs = dict(zip(map(int, ids), rows, strict=True))
        query.describe()
        relation = resolve(name[1], "edges_sql", settings)
    except ValueError:
        return None
    except SqlError as error:
        if error.sqlstate[:2] not in ("22", "42"):
            raise
        return None
    if not isinstance(relation, Relation) or len(columns) not in (1, 2):
        return None
    found = Override(relation, costs, len(columns) == 2)
    is_valid = not any(isnan(cost) for each in costs.values() for cost in each)
    return found if is_valid and found.sql == query.text else None


def _hidden_columns(relation: Relation) -> set[str]:
    sql = """SELECT attname FROM pg_catalog.pg_attribute WHERE attrelid OPERATOR(pg_catalog.=) $1
             AND NOT pg_catalog.has_column_privilege(attrelid, attnum, 'SELECT')"""
    return {row["attname"] for row in spi.statement(sql, "oid")(relation.oid)}
