"""What makes a route an alternative."""

from typing import NamedTuple

from kpaths.kernels.k_paths.alternatives import MAX_OVERLAP, MAX_STRETCH, check_options


class AlternativeOptions(NamedTuple):
    #: The most routes to give, the best one included.
    k: int
    #: No route costs more than this many times the best.
    max_stretch: float = MAX_STRETCH
    #: Any two routes share at most this fraction of the cheaper one's cost.
    max_overlap: float = MAX_OVERLAP

    def checked(self) -> "AlternativeOptions":
        check_options(*self)
        return self
