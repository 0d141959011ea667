"""Directions on the map, in degrees clockwise from north."""

from kpaths.kernels.geometry.line import Line


def bearing_along(line: Line, fraction: float, backward: bool, length: float) -> float | None:
    """The bearing from a fraction of a line, taken over a length but at most a quarter of the line.

    None where the line has no extent on the map, as a lift has none.
    """
    step = min(max(length / line.length(), 1e-6), 0.25) if line.length() else 0.25
    return line.bearing(fraction, max(fraction - step, 0) if backward else min(fraction + step, 1))


def angle_between(before: float, after: float) -> float:
    """The turn from one bearing to another, from -180 to 180. Positive is to the right."""
    return (after - before + 180) % 360 - 180
