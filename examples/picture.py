"""Draw routes over streets as an SVG picture."""

import math
from collections.abc import Sequence
from html import escape
from typing import Any

Line = Sequence[Sequence[float]]

HEIGHT, MARGIN, LEGEND_WIDTH = 640, 20, 240
# Colours that stay apart for colour-blind eyes. Each route is narrower than the one beneath it.
STYLES = ("#0072b2", 9), ("#e69f00", 5.5), ("#111111", 2)


def draw(
    streets: Sequence[Line], routes: Sequence[dict[str, Any]], ends: tuple[str, str], credit: str
) -> str:
    """`routes` are GeoJSON features with the properties path_id, metres and seconds."""
    longitudes, latitudes = zip(*(point for line in streets for point in line), strict=True)
    west, north = min(longitudes), max(latitudes)
    y_scale = (HEIGHT - 2 * MARGIN) / (north - min(latitudes))
    x_scale = y_scale * math.cos(math.radians(north))
    legend = round((max(longitudes) - west) * x_scale) + 2 * MARGIN

    def place(point: Sequence[float]) -> tuple[float, float]:
        x, y = (point[0] - west) * x_scale, (north - point[1]) * y_scale
        return round(MARGIN + x, 1), round(MARGIN + y, 1)

    def stroke(data: str, colour: str, width: float) -> str:
        return f'<path d="{data}" fill="none" stroke="{colour}" stroke-width="{width}"/>'

    def trace(line: Line) -> str:
        return "M" + " ".join("{:g},{:g}".format(*place(point)) for point in line)

    def text(x: float, y: float, words: str, attributes: str = "") -> str:
        return f'<text x="{x:g}" y="{y:g}" {attributes}>{escape(words)}</text>'

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{legend + LEGEND_WIDTH}" height="{HEIGHT}"'
        ' font-family="sans-serif" font-size="14" stroke-linecap="round" stroke-linejoin="round">',
        '<rect width="100%" height="100%" fill="white"/>',
        stroke("".join(map(trace, streets)), "#c8c8c8", 1.2),
        text(legend, 40, " to ".join(ends), 'font-weight="bold"'),
        text(legend, HEIGHT - MARGIN, credit, 'font-size="11" fill="#555"'),
    ]
    for row, (route, style) in enumerate(zip(routes, STYLES, strict=False)):
        label = "Route {path_id}: {seconds:.0f} s, {metres:,.0f} m".format(**route["properties"])
        parts.append(stroke(trace(route["geometry"]["coordinates"]), *style))
        parts.append(stroke(f"M{legend + 4},{70 + 28 * row}h28", *style))
        parts.append(text(legend + 46, 75 + 28 * row, label))
    shortest = routes[0]["geometry"]["coordinates"]
    for name, (x, y) in zip(ends, (place(shortest[0]), place(shortest[-1])), strict=True):
        parts.append(f'<circle cx="{x}" cy="{y}" r="7" fill="white" stroke="black"/>')
        for look in 'stroke="white" stroke-width="4"', "":
            parts.append(text(x - 13, y + 5, name, f'text-anchor="end" font-weight="bold" {look}'))
    return "\n".join([*parts, "</svg>\n"])
