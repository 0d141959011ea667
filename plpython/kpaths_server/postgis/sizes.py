"""Refuse a call that cannot fit in kpaths.max_memory before any time is spent on it."""

from kpaths.errors import MemoryLimitError
from kpaths_server.call import Call

# What a point takes as it was given, and once it has snapped.
BYTES_PER_POINT, BYTES_PER_SPOT = 512, 2048
# What the cost between two points takes. It is held twice if points have to leave a scrap.
BYTES_PER_COST = 16


def require_room(call: Call, size: int, purpose: str) -> None:
    """Charges nothing. The work does that as it goes."""
    if size > call.settings.max_memory:
        raise MemoryLimitError(f"{size} bytes are needed for {purpose}")


def require_room_for_points(call: Call, points: int, pairs: int = 0, pair_size: int = 0) -> None:
    size = points * (BYTES_PER_POINT + BYTES_PER_SPOT) + pairs * pair_size
    purpose = f"{points:,} points" + (f" and {pairs:,} costs between them" if pairs else "")
    require_room(call, size, purpose)
