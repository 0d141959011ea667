"""Pickles name this module, so it has to stay. The code is in `kpaths.library.path`."""

from kpaths.library.path import Sidetrack

__all__ = ["Sidetrack"]
