"""The columns of the two tables that an import makes."""

from typing import NamedTuple


class Column(NamedTuple):
    name: str
    #: Spelled as PostgreSQL's format_type() spells it.
    type: str
    is_nullable: bool = False

    @property
    def definition(self) -> str:
        """For CREATE TABLE, with {postgis} in the place of that extension's schema."""
        schema = "{postgis}." if self.type.startswith("geometry") else ""
        return f"{self.name} {schema}{self.type}{'' if self.is_nullable else ' NOT NULL'}"


class Layout(NamedTuple):
    #: What the table holds. Marks store this word, so it cannot change.
    holds: str
    #: The columns of kpaths 0.2.0, which left no marks. They identify an unmarked table as an
    #: import's, so this list cannot change either.
    original_columns: tuple[Column, ...]

    @property
    def columns(self) -> tuple[Column, ...]:
        """The columns that an import fills."""
        return self.original_columns


ROADS = Layout(
    "roads",
    (
        Column("id", "bigint"),
        Column("source", "bigint"),
        Column("target", "bigint"),
        Column("cost", "double precision"),
        Column("reverse_cost", "double precision"),
        Column("length_m", "double precision", is_nullable=True),
        Column("name", "text", is_nullable=True),
        Column("highway", "text", is_nullable=True),
        Column("osm_id", "bigint", is_nullable=True),
        Column("geom", "geometry(LineString,4326)"),
    ),
)
TURNS = Layout(
    "turns",
    (Column("id", "bigint"), Column("path", "bigint[]"), Column("cost", "double precision")),
)
