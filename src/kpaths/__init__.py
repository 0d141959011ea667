"""Shortest and k shortest paths: the algorithms behind the kpaths PostgreSQL extension."""

from importlib import import_module
from typing import TYPE_CHECKING

from kpaths.errors import (
    ElementTypeError,
    GraphTooLargeError,
    InvalidValueError,
    KpathsError,
    LengthError,
    MemoryLimitError,
    NegativeWeightError,
    NoSmallSeparatorsError,
    PickleError,
    StopSearch,
    UnknownGroupError,
    UnknownVertexError,
)
from kpaths.version import VERSION

if TYPE_CHECKING:
    from kpaths.library.connectivity import (
        articulation_points,
        bridges,
        connected_components,
        strong_components,
    )
    from kpaths.library.graph import Arc, Graph
    from kpaths.library.k_paths import (
        alternatives,
        shortest_simple_paths,
        shortest_walks,
        sidetracks,
    )
    from kpaths.library.navigator import Navigator, Point, Span
    from kpaths.library.path import Path, Sidetrack
    from kpaths.library.shortest import cost_matrix, dijkstra, shortest_path
    from kpaths.library.tours import Tour, tsp, tsp_euclidean
    from kpaths.library.tree import Tree
else:

    def __getattr__(name: str) -> object:
        """The API is imported on first use: each database connection imports this package too."""
        modules = (
            "graph",
            "path",
            "tree",
            "shortest",
            "k_paths",
            "connectivity",
            "tours",
            "navigator",
        )
        for module in modules if name in __all__ else ():
            if value := getattr(import_module(f"kpaths.library.{module}"), name, None):
                return globals().setdefault(name, value)
        raise AttributeError(f"module 'kpaths' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


__version__ = VERSION

__all__ = [
    "Arc",
    "ElementTypeError",
    "Graph",
    "GraphTooLargeError",
    "InvalidValueError",
    "KpathsError",
    "LengthError",
    "MemoryLimitError",
    "Navigator",
    "NegativeWeightError",
    "NoSmallSeparatorsError",
    "Path",
    "PickleError",
    "Point",
    "Sidetrack",
    "Span",
    "StopSearch",
    "Tour",
    "Tree",
    "UnknownGroupError",
    "UnknownVertexError",
    "alternatives",
    "articulation_points",
    "bridges",
    "connected_components",
    "cost_matrix",
    "dijkstra",
    "shortest_path",
    "shortest_simple_paths",
    "shortest_walks",
    "sidetracks",
    "strong_components",
    "tsp",
    "tsp_euclidean",
]
