"""Shortest and k shortest paths: the algorithms behind the kpaths PostgreSQL extension."""

from kpaths.errors import (
    ElementTypeError,
    GraphTooLargeError,
    InvalidValueError,
    KpathsError,
    LengthError,
    MemoryLimitError,
    NegativeWeightError,
    NoSmallSeparatorsError,
    StopSearch,
    UnknownGroupError,
    UnknownVertexError,
)
from kpaths.graph import Arc, Graph
from kpaths.k_paths import alternatives, shortest_simple_paths, shortest_walks, sidetracks
from kpaths.path import Path, Sidetrack
from kpaths.shortest import cost_matrix, dijkstra, shortest_path
from kpaths.tree import Tree
from kpaths.version import VERSION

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
    "NegativeWeightError",
    "NoSmallSeparatorsError",
    "Path",
    "Sidetrack",
    "StopSearch",
    "Tree",
    "UnknownGroupError",
    "UnknownVertexError",
    "alternatives",
    "cost_matrix",
    "dijkstra",
    "shortest_path",
    "shortest_simple_paths",
    "shortest_walks",
    "sidetracks",
]
