"""pgRouting's A* searches. Their options are checked as it does, but an exact answer needs none."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any, TypeAlias

from kpaths_server import errors
from kpaths_server.call import Call
from kpaths_server.errors import SqlError
from kpaths_server.families import dijkstra

Number: TypeAlias = float | Decimal


def _guided(search: Callable[..., None]) -> Callable[..., None]:
    def run(call: Call, heuristic: int, factor: Number, epsilon: Number, **others: Any) -> None:
        for name, value, is_valid, rule in (
            ("heuristic", heuristic, 0 <= heuristic <= 5, "from 0 to 5"),
            ("factor", factor, float(factor) > 0, "more than 0"),
            ("epsilon", epsilon, float(epsilon) >= 1, "1 or more"),
        ):
            if not is_valid:
                hint = f"Leave {name} out: the path is the shortest one in any case."
                raise SqlError(
                    errors.INVALID_PARAMETER, f"{name} must be {rule}, not {value}", hint
                )
        search(call, **others)

    return run


guided_dijkstra = _guided(dijkstra.dijkstra)
guided_dijkstra_cost = _guided(dijkstra.dijkstra_cost)
guided_cost_matrix = _guided(dijkstra.cost_matrix)
