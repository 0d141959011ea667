"""Every SQL and Python example in the manual runs, and prints what the manual says."""

import doctest
import re
import shutil
import subprocess

import pytest

from tests.database import require
from tests.graphs import PROJECT
from tests.servers import client_environment, run_client

PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]
BLOCK = re.compile(r"```(\w+)\n(.*?)```\n(?:```text\n(.*?)```)?", re.DOTALL)


def psql(db, sql):
    output = run_client(db, "psql", "-Xq", "-v", "ON_ERROR_STOP=1", "-P", "footer=off", "-c", sql)
    return "".join(f"{line.rstrip()}\n" for line in output.splitlines() if line)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, new_database, monkeypatch):
    db, names = new_database(), {}
    if page.name != "README.md":
        db.extension("kpaths_postgis")
        run_client(db, "psql", "-Xq", "-f", PROJECT / "examples/helsinki.sql")
    for name, value in client_environment(db).items():
        monkeypatch.setenv(name, value)
    for language, code, expected in BLOCK.findall(page.read_text()):
        if language == "sql":
            output = psql(db, code)
            assert output == (expected or output), code
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(code, names, page.name, str(page), 0)
            assert doctest.DocTestRunner().run(test, clear_globs=False).failed == 0
            names = test.globs
        elif code.startswith("osm2pgrouting"):
            require(shutil.which("osm2pgrouting"), "osm2pgrouting")
            subprocess.run(["sh", "-c", code], cwd=PROJECT / "tests", check=True)
        else:
            assert language in ("sh", "ini")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", page.read_text()):
        headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text(), re.MULTILINE)
        assert anchor in ["", *(heading.lower().replace(" ", "-") for heading in headings)]
