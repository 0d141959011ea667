"""Draw maps of one town side by side, as an SVG picture."""

import math
from collections.abc import Iterator, Sequence
from html import escape
from typing import Any, NamedTuple

Point = Sequence[float]
Line = Sequence[Point]

MAP_HEIGHT, MARGIN, ROW = 560, 20, 22


class Layer(NamedTuple):
    #: GeoJSON of lines or polygons.
    geometry: dict[str, Any]
    #: For the legend.
    label: str
    colour: str
    #: Of its lines. Polygons are filled, beneath the streets.
    width: float = 0


class Pin(NamedTuple):
    point: Point
    name: str
    mark: str = ""


class Panel(NamedTuple):
    title: str
    layers: Sequence[Layer]
    pins: Sequence[Pin]


class Picture:
    def __init__(self, streets: Sequence[Line]) -> None:
        self.streets = streets
        longitudes, latitudes = zip(*(point for line in streets for point in line), strict=True)
        self.west, self.north = min(longitudes), max(latitudes)
        self.y_scale = MAP_HEIGHT / (self.north - min(latitudes))
        self.x_scale = self.y_scale * math.cos(math.radians(self.north))
        self.width = round((max(longitudes) - self.west) * self.x_scale)

    def draw(self, panels: Sequence[Panel], credit: str) -> str:
        step = self.width + MARGIN
        height = MAP_HEIGHT + 2 * MARGIN + ROW * (2 + max(len(panel.layers) for panel in panels))
        parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{len(panels) * step + MARGIN}"'
            f' height="{height}" font-family="sans-serif" font-size="14" stroke-linecap="round"'
            ' stroke-linejoin="round">',
            '<rect width="100%" height="100%" fill="white"/>',
            f'<defs><path id="streets" d="{self.trace(self.streets)}" fill="none" stroke="black"'
            ' stroke-opacity="0.25"/></defs>',
            text(MARGIN, height - 10, credit, 'font-size="11" fill="#555"'),
        ]
        for column, panel in enumerate(panels):
            parts.append(f'<g transform="translate({MARGIN + column * step} {MARGIN + ROW})">')
            parts += [*self.panel(panel), "</g>"]
        return "\n".join([*parts, "</svg>\n"])

    def panel(self, panel: Panel) -> Iterator[str]:
        yield text(0, -12, panel.title, 'font-weight="bold"')
        frame = f'width="{self.width}" height="{MAP_HEIGHT}"'
        # An inner picture clips what it holds.
        yield f"<svg {frame}>"
        paths = [path(self.trace(layer.geometry["coordinates"]), layer) for layer in panel.layers]
        streets = '<use href="#streets"/>'
        yield from [streets, *paths] if panel.layers[0].width else [*paths[::-1], streets]
        yield f'</svg><rect {frame} fill="none" stroke="#ddd"/>'
        for row, layer in enumerate(panel.layers, 1):
            y: float = MAP_HEIGHT + ROW * row
            yield path(f"M5,{y - 5}h24" if layer.width else f"M0,{y - 12}h34v14h-34z", layer)
            yield text(44, y, layer.label)
        for pin in panel.pins:
            x, y = self.place(pin.point)
            yield f'<circle cx="{x}" cy="{y}" r="9" fill="white" stroke="black"/>'
            yield text(x, y + 4, pin.mark, 'text-anchor="middle" font-size="12"')
            side, anchor = (-1, "end") if x > self.width / 2 else (1, "start")
            for halo in 'stroke="white" stroke-width="4"', "":
                yield text(x + 14 * side, y + 5, pin.name, f'text-anchor="{anchor}" {halo}')

    def place(self, point: Point) -> tuple[float, float]:
        x, y = (point[0] - self.west) * self.x_scale, (self.north - point[1]) * self.y_scale
        return round(x, 1), round(y, 1)

    def trace(self, coordinates: Sequence[Any]) -> str:
        """A line, or lines that are nested to any depth."""
        if isinstance(coordinates[0][0], list):
            return "".join(map(self.trace, coordinates))
        return "M" + " ".join("{:g},{:g}".format(*self.place(point)) for point in coordinates)


def path(data: str, layer: Layer) -> str:
    if not layer.width:
        return f'<path d="{data}" fill="{layer.colour}" fill-rule="evenodd"/>'
    return f'<path d="{data}" fill="none" stroke="{layer.colour}" stroke-width="{layer.width}"/>'


def text(x: float, y: float, words: str, attributes: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" {attributes}>{escape(words)}</text>' if words else ""
