"""The estimates that steer an A* search."""

from collections.abc import Iterable

from cython.cimports.kpaths.kernels.base import Cost, Vertex
from cython.cimports.libc.math import INFINITY, fmin

from kpaths.kernels.search.search import Search


class Guide:
    """This one knows nothing, which makes A* Dijkstra's algorithm."""

    def distance(self, vertex: Vertex) -> Cost:
        """The least that the rest of the way can cost, or NaN if there is none."""
        return 0.0

    def nearest(self, vertices: Iterable[int]) -> float:
        """The least distance of any of the vertices, or infinity."""
        least: Cost = INFINITY
        for vertex in vertices:
            least = fmin(least, self.distance(vertex))
        return least


class SearchGuide(Guide):
    """The distances of a backward search, which grows as far as it is asked about."""

    def __init__(self, search: Search) -> None:
        self.search = search

    def distance(self, vertex: Vertex) -> Cost:
        return self.search.distance_to(vertex)
