"""Pickles name this module, so it has to stay. The code is in `kpaths.library.tours`."""

from kpaths.library.tours import Tour

__all__ = ["Tour"]
