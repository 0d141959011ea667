"""Turn plain lines into edges that meet at vertices."""

from collections.abc import Iterator

from kpaths.kernels.geometry.line import Line
from kpaths.kernels.geometry.space import Space
from kpaths.kernels.noding.cutter import Cutter
from kpaths.kernels.noding.junctions import Junctions
from kpaths.kernels.noding.lines import Lines

#: Where lines are split: only at their ends, at shared points too, or wherever they cross.
SPLITS = ("ends", "vertices", "crossings")


def edges_of(
    lines: Lines, space: Space, tolerance: float, split: str
) -> Iterator[tuple[int, int, int, Line]]:
    """For each edge: the row of the line that it is a piece of, its source, target and line."""
    if split != "ends":
        cutter = Cutter(lines, space)
        cutter.cut_at_ends(tolerance)
        if split == "crossings":
            cutter.cut_at_crossings()
        lines = cutter.result()
    return Junctions(lines, tolerance, space, at_shared_points=split != "ends").pieces()
