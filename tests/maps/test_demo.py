"""What `make demo` runs."""

import json
import os
import sys
from xml.etree import ElementTree

from kpaths.cli.postgres import find_postgres
from tests.graphs import PROJECT
from tests.packaging.support import succeed
from tests.servers import client_environment


def test_it_prints_directions_and_draws_three_maps(new_database, monkeypatch, tmp_path):
    db = new_database()
    db.extension("kpaths_postgis")
    for name, value in client_environment(db).items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("PATH", str(find_postgres().bindir), prepend=os.pathsep)
    output = succeed(sys.executable, PROJECT / "examples/demo.py", tmp_path)
    assert output.index(" depart ") < output.index(" right ") < output.index(" arrive ")
    assert len(json.loads((tmp_path / "alternatives.geojson").read_text())["features"]) == 3
    for folder in tmp_path, PROJECT / "docs":
        words = " ".join(ElementTree.parse(folder / "alternatives.svg").getroot().itertext())
        assert (words.count("Route"), words.count("within"), words.count("after")) == (3, 3, 5)
