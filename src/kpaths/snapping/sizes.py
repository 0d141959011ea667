"""The memory that locations take, so that a call which cannot fit is refused before it starts."""

from kpaths.kernels.budget import Budget

# What a location takes as it was given, and once it has snapped.
BYTES_PER_LOCATION, BYTES_PER_SNAP = 512, 2048
# What the cost between two locations takes. It is held twice if locations have to leave an island.
BYTES_PER_COST = 16


def require_room(budget: Budget, locations: int, pairs: int = 0, pair_size: int = 0) -> None:
    size = locations * (BYTES_PER_LOCATION + BYTES_PER_SNAP) + pairs * pair_size
    purpose = f"{locations:,} points" + (f" and {pairs:,} costs between them" if pairs else "")
    budget.require(size, purpose)
