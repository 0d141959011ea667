"""Make street names fit a database whose encoding lacks some of their characters."""

import unicodedata

from psycopg import errors

from kpaths.osm.database import Database
from kpaths.osm.edges import Edge
from kpaths.osm.summary import Summary


def with_storable_names(database: Database, edges: list[Edge], summary: Summary) -> list[Edge]:
    """A character that the database lacks loses its accents, or else becomes a question mark."""
    encoding = database.value("current_setting('server_encoding')")
    if encoding in ("UTF8", "SQL_ASCII"):
        return edges
    names = {edge.road.name for edge in edges if edge.road.name}
    used = {character for name in names for character in name if not character.isascii()}
    substitutes = {
        ord(each): _substitute(each) for each in used if not _is_storable(database, each)
    }
    changed = {name: new for name in names if (new := name.translate(substitutes)) != name}
    if changed:
        summary.warnings.append(
            f"Names changed because the encoding {encoding} lacks a character: {len(changed):,}"
        )
    return [
        edge._replace(road=edge.road._replace(name=changed[edge.road.name]))
        if edge.road.name in changed
        else edge
        for edge in edges
    ]


def _is_storable(database: Database, character: str) -> bool:
    """The connection must not be in a transaction, which the error would end."""
    try:
        database.value("%s::text", character)
    except errors.UntranslatableCharacter:
        return False
    return True


def _substitute(character: str) -> str:
    return unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "?"
