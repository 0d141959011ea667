"""Maps that are drawn in a test.

A letter is a vertex. `-` and `|` are two-way streets, and `>`, `<`, `^` and `v` make one one-way.
`a - b` is 100 long, as is the way from a letter to one two lines below, and each costs 10.
"""

import re
from itertools import pairwise
from math import dist
from textwrap import dedent

VERTEX = "[a-uw-zA-Z]"


def edge_id(a, b):
    return 1000 * ord(min(a, b)) + ord(max(a, b))


def edge_ids(way):
    return [edge_id(*ends) for ends in pairwise(way)]


def grid_of_streets(db):
    """21 by 21 vertices, 100 apart. Each edge costs 1."""
    db("""
        CREATE TABLE roads AS
        SELECT row_number() OVER () AS id, 100 * x + y AS source, 100 * (x + dx) + y + dy AS target,
               1.0 AS cost, 1.0 AS reverse_cost, ST_MakeLine(
                   ST_Point(100 * x, 100 * y, 3067), ST_Point(100 * (x + dx), 100 * (y + dy), 3067)) AS geom
        FROM generate_series(0, 20) AS x, generate_series(0, 20) AS y, (VALUES (0, 1), (1, 0)) AS step (dx, dy)
        WHERE x + dx <= 20 AND y + dy <= 20""")


class Town:
    """Makes `roads`, and `turns`. `names` has the vertices along each street that has a name."""

    def __init__(self, db, drawing, is_indexed, no_turns=None, names=()):
        self.db = db
        lines = dedent(drawing).strip("\n").splitlines()
        self.places = {
            found[0]: (25 * found.start(), -50 * row)
            for row, line in enumerate(lines)
            for found in re.finditer(VERTEX, line)
        }
        columns = map("".join, zip(*(line.ljust(200) for line in lines), strict=True))
        name_of = {id: name for name, way in dict(names).items() for id in edge_ids(way)}
        db("""CREATE TABLE roads (id int, source int, target int, cost float8, reverse_cost float8,
                                  name text, geom geometry);
              CREATE TABLE turns (path int[], cost float8)""")
        for text in *lines, *columns:
            for a, sign, b in re.findall(rf"(?=({VERTEX}) ?([-|<>^v]+) ?({VERTEX}))", text):
                cost, id = dist(self.places[a], self.places[b]) / 10, edge_id(a, b)
                costs = [-1 if set(sign) & set(against) else cost for against in ("<^", ">v")]
                line = "SRID=3067;LINESTRING({} {},{} {})".format(*self.places[a], *self.places[b])
                row = id, ord(a), ord(b), *costs, name_of.get(id), line
                db("INSERT INTO roads VALUES (%s, %s, %s, %s, %s, %s, %s)", *row)
        for way in no_turns or ():
            db("INSERT INTO turns VALUES (%s, 'Infinity')", edge_ids(way))
        self.options = {} if no_turns is None else {"restrictions_sql": "turns"}
        if is_indexed:
            db("CREATE INDEX ON roads USING gist (geom); SELECT kp_create_index('roads')")
        db.notices.clear()

    def point(self, where):
        """The middle of some vertices: "a" is a, and "aaab" a quarter of the way from a to b."""
        x, y = (sum(self.places[letter][axis] for letter in where) / len(where) for axis in (0, 1))
        return f"SRID=3067;POINT({x} {y})"

    def ask(self, columns, function, *arguments, **options):
        """Text is a point, as `point` takes it, and so is each word of text that has spaces."""
        marks, values = ["'roads'"], []
        for argument in arguments:
            if not isinstance(argument, str):
                mark, value = "%s", argument
            elif " " in argument:
                mark, value = "%s::text[]::geometry[]", [*map(self.point, argument.split())]
            else:
                mark, value = "%s::geometry", self.point(argument)
            marks.append(mark)
            values.append(value)
        options = options if function == "kp_snap" else self.options | options
        marks += [f"{name} => %s" for name in options]
        sql = f"SELECT {columns} FROM {function}({', '.join(marks)})"
        return self.db(sql, *values, *options.values())

    def routes(self, origin, destination, **options):
        """The vertices that each route's line passes."""
        letters = {place: letter for letter, place in self.places.items()}
        lines = self.ask("ST_AsGeoJSON(geom)::json", "kp_route", origin, destination, **options)
        return ["".join(letters.get((*p,), "") for p in line["coordinates"]) for (line,) in lines]
