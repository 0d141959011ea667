"""Other costs for some rows of a graph, without building it again."""

from collections.abc import Mapping
from math import nan

from kpaths.kernels.budget import Budget
from kpaths.kernels.hierarchy.repair import Repair
from kpaths.network.routing_graph import RoutingGraph

# A row's cost and reverse cost.
Costs = tuple[float, float]
DELETED: Costs = nan, nan


class Patch:
    """Changes a graph in place, so the graph's arrays must be writable, and not shared.

    If `apply` raises, the graph is half changed, and must not be used again.
    """

    def __init__(self, routing_graph: RoutingGraph, directed: bool) -> None:
        self.routing_graph = routing_graph
        self.directed = directed
        self._repair = Repair(routing_graph.metric) if routing_graph.metric else None
        self._applied: Mapping[int, Costs] = {}
        self._stored: dict[int, Costs] = {}

    def apply(self, wanted: Mapping[int, Costs], budget: Budget) -> None:
        """Give these rows these costs, and give all other rows their stored costs again."""
        if wanted is self._applied:
            return
        for row in self._applied.keys() - wanted.keys():
            self._set(row, self._stored.pop(row), budget)
        for row, costs in wanted.items():
            if self._applied.get(row) != costs:
                self._stored.setdefault(row, self.routing_graph.graph.edges.describe(row)[2:])
                self._set(row, costs, budget)
        self._applied = wanted
        if self._repair:
            total = sum(cost for costs in wanted.values() for cost in costs if cost > 0)
            self._repair.run(2 * total, budget)

    def _set(self, row: int, costs: Costs, budget: Budget) -> None:
        budget.tick(64)
        graph = self.routing_graph.graph
        if graph.set_costs(row, *costs, self.directed):
            self.routing_graph.memo.clear()
        if self._repair:
            self._repair.touch(*graph.edges.describe(row)[:2])
