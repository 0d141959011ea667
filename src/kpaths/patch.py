"""Other costs for some rows of a graph, without building it again."""

from collections.abc import Mapping
from math import nan

from kpaths.kernels.budget import Budget
from kpaths.kernels.hierarchy.repair import Repair
from kpaths.router import Router

# A row's cost and reverse cost.
Costs = tuple[float, float]
DELETED: Costs = nan, nan


class Patch:
    """Changes a router in place, so its arrays must be writable, and nobody else's.

    If `apply` raises, the router is half changed, and must not be used again.
    """

    def __init__(self, router: Router, directed: bool) -> None:
        self.router = router
        self.directed = directed
        self._repair = Repair(router.metric) if router.metric else None
        self._applied: Mapping[int, Costs] = {}
        self._stored: dict[int, Costs] = {}

    def apply(self, wanted: Mapping[int, Costs], budget: Budget) -> None:
        """Make these the only rows whose costs are not the stored ones."""
        if wanted is self._applied:
            return
        for row in self._applied.keys() - wanted.keys():
            self._set(row, self._stored.pop(row), budget)
        for row, costs in wanted.items():
            if self._applied.get(row) != costs:
                self._stored.setdefault(row, self.router.graph.edges.describe(row)[2:])
                self._set(row, costs, budget)
        self._applied = wanted
        if self._repair:
            total = sum(cost for costs in wanted.values() for cost in costs if cost > 0)
            self._repair.run(2 * total, budget)

    def _set(self, row: int, costs: Costs, budget: Budget) -> None:
        budget.tick(64)
        graph = self.router.graph
        if graph.set_costs(row, *costs, self.directed):
            self.router.memo.clear()
        if self._repair:
            self._repair.touch(*graph.edges.describe(row)[:2])
