"""Pickles name this module, so it has to stay. The code is in `kpaths.library.graph`."""

from kpaths.library.graph import Arc

__all__ = ["Arc"]
