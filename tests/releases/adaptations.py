"""All that is changed in the last release's tests before `scripts/test-released` runs them.

Only what a program may not rely on belongs here. Empty the tables when a release is added.
"""

# Private modules and names that have moved, as the tests spell them. A key matches as a whole
# dotted name or the start of one, and may also be a whole import statement:
#     "kpaths.kernels.walks": "kpaths.kernels.k_paths.walks",
#     "from kpaths import Graph, pickles": "from kpaths import Graph; from kpaths.io import pickles",
MOVED: dict[str, str] = {
    "kpaths_server.query.sql_text": "kpaths_server.sql_text",
}

# Messages whose wording has changed, though not their SQLSTATE or exception. For each file, the old
# text in the test and the new:
#     "tests/sql/test_tours.py": {"too few rows": "too few pairs"},
REWORDED: dict[str, dict[str, str]] = {}

# Tests that are left out, each with its reason. A key is a test's id, or the start of some:
#     "tests/sql/test_extension.py::test_signatures_match_the_snapshot": "there are more functions",
DESELECTED: dict[str, str] = {
    "tests/osm/test_command.py::test_what_cannot_be_replaced_is_kept": "it expects --replace to drop a table that no import made",
    "tests/sql/test_escaping_errors.py::test_text_that_python_cannot_decode[LATIN1]": "it expects a query that is not ASCII to be refused",
}
