"""Pickles name this module, so it has to stay. The code is in `kpaths.library.pickles`."""

# Importing a class registers its loader.
from kpaths.library import graph, navigator, path, tree  # noqa: F401
from kpaths.library.pickles import load

__all__ = ["load"]
