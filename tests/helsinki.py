"""The demo's map."""

from psycopg.conninfo import make_conninfo

from kpaths.osm.command import import_map
from kpaths.osm.profiles import CAR
from tests.graphs import PROJECT

HELSINKI = PROJECT / "examples/helsinki.osm.pbf"


def load_map(db, path, table="roads"):
    """What `kpaths import` does: the table, its index, and <table>_turns."""
    db.extension("kpaths_postgis")
    import_map(path, CAR, table, make_conninfo(**db.parameters), may_replace=False)


def load_helsinki(db):
    """`streets`, which is indexed, `streets_turns` and `places`."""
    load_map(db, HELSINKI, "streets")
    db((PROJECT / "examples/places.sql").read_text())
