"""The estimates that steer an A* search."""

from cython.cimports.kpaths.kernels.base import Cost, Vertex

from kpaths.kernels.search.search import Search


class Guide:
    """This one knows nothing, which makes A* Dijkstra's algorithm."""

    def distance(self, vertex: Vertex) -> Cost:
        """The least that the rest of the way can cost, or NaN if there is none."""
        return 0.0


class SearchGuide(Guide):
    """The distances of a backward search, which grows as far as it is asked about."""

    def __init__(self, search: Search) -> None:
        self.search = search

    def distance(self, vertex: Vertex) -> Cost:
        return self.search.distance_to(vertex)
