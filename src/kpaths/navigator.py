"""Pickles name this module, so it has to stay. The code is in `kpaths.library.navigator`."""

from kpaths.library.navigator import Point, Span

__all__ = ["Point", "Span"]
