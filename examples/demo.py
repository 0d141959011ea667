"""Routes through central Helsinki. `make demo` runs this in a sandbox.

Usage: demo.py OUTPUT_DIRECTORY
"""

import json
import subprocess
import sys
from pathlib import Path
from textwrap import dedent, indent
from typing import Any

import psycopg
from picture import draw

START, END = "Hakaniemi", "Old Church"
VERTICES = f"""
                (SELECT vertex FROM places WHERE name = '{START}'),
                (SELECT vertex FROM places WHERE name = '{END}')"""

SHORTEST = f"""
    SELECT name AS street, round(sum(length_m)) AS metres, round(sum(cost)) AS seconds
    FROM (SELECT seq, coalesce(name, '(unnamed)') AS name, length_m, route.cost,
                 seq - row_number() OVER (PARTITION BY name ORDER BY seq) AS run
          FROM kp_dijkstra(
                'SELECT id, source, target, cost, reverse_cost FROM streets',{VERTICES}) AS route
          JOIN streets ON streets.id = route.edge) AS steps
    GROUP BY name, run ORDER BY min(seq)"""

K_SHORTEST = f"""
    SELECT path_id, round(sum(metres)) AS metres, round(sum(seconds)::numeric, 1) AS seconds,
           string_agg(name, ', ' ORDER BY seq) FILTER (WHERE metres > 100) AS main_streets
    FROM (SELECT path_id, name, min(seq) AS seq, sum(length_m) AS metres, sum(route.cost) AS seconds
          FROM kp_ksp(
                'streets',{VERTICES}, k => 3) AS route
          JOIN streets ON streets.id = route.edge
          GROUP BY path_id, name) AS by_street
    GROUP BY path_id ORDER BY path_id"""

ALTERNATIVES = f"""
    SELECT path_id, round(ST_Length(geom::geography)) AS metres, round(agg_cost) AS seconds,
           ST_AsGeoJSON(geom, 7)::json AS geometry
    FROM kp_route('streets',
                  (SELECT geom FROM places WHERE name = '{START}'),
                  (SELECT geom FROM places WHERE name = '{END}'), k => 3)"""

CREDIT = "© OpenStreetMap contributors, ODbL"


def psql(*arguments: str) -> None:
    subprocess.run(["psql", "-Xq", "-v", "ON_ERROR_STOP=1", *arguments], check=True)


def show(title: str, sql: str, columns: str = "*") -> None:
    print(f"\n== {title} ==\n{indent(dedent(sql), '  ')};\n", flush=True)
    psql("-P", "pager=off", "-P", "footer=off", "-c", f"SELECT {columns} FROM ({sql}) AS result")


def load() -> None:
    here = Path(__file__).parent
    print(
        "== The map ==\n\n  kpaths import examples/helsinki.osm.pbf --table streets\n", flush=True
    )
    command = "kpaths", "import", here / "helsinki.osm.pbf", "--table", "streets"
    subprocess.run([sys.executable, "-m", *command], check=True)
    psql("-f", str(here / "places.sql"))


def main(output: Path) -> None:
    load()
    show(f"The quickest drive from {START} to {END}", SHORTEST)
    show("The three shortest paths: one route with small changes", K_SHORTEST)
    show("Real alternatives, from point to point", ALTERNATIVES, "path_id, metres, seconds")

    with psycopg.connect(row_factory=psycopg.rows.dict_row) as connection:
        routes = connection.execute(ALTERNATIVES).fetchall()
        lines = connection.execute("SELECT ST_AsGeoJSON(geom)::json AS line FROM streets")
        background = [row["line"]["coordinates"] for row in lines]
    features: list[dict[str, Any]] = [
        {"type": "Feature", "geometry": route.pop("geometry"), "properties": route}
        for route in routes
    ]
    collection = {"type": "FeatureCollection", "attribution": CREDIT, "features": features}
    output.mkdir(parents=True, exist_ok=True)
    geojson, picture = output / "alternatives.geojson", output / "alternatives.svg"
    geojson.write_text(json.dumps(collection), encoding="utf-8")
    picture.write_text(draw(background, features, (START, END), CREDIT), encoding="utf-8")
    print(f"Wrote {geojson} and {picture}. Streets {CREDIT}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
