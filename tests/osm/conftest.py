import pytest

from tests.osm.drawing import Town, to_xml


@pytest.fixture
def town(tmp_path):
    """Reads a drawing as `kpaths import` would read its file."""

    def draw(*arguments, profile="car", **options):
        (tmp_path / "town.osm").write_text(to_xml(*arguments, **options), encoding="utf-8")
        return Town(tmp_path / "town.osm", profile)

    return draw
