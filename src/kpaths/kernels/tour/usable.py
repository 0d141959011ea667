"""A circuit without its costs: all that matters to whether it has a tour."""

from kpaths.kernels.budget import Budget
from kpaths.kernels.tour.legs import Circuit


class UsableLegs:
    """The legs that a tour may take: those that exist or, with `finite_only`, the finite ones.

    The searches on them report through `spend`, which adds up `steps` on the way to the budget.
    That count, and no clock, tells them when to give up.
    """

    def __init__(self, circuit: Circuit, finite_only: bool, budget: Budget) -> None:
        self.circuit = circuit
        self.finite_only = finite_only
        self.budget = budget
        self.stops = circuit.size()
        self.steps = 0
