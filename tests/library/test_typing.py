import subprocess
import sys

from tests.graphs import PROJECT


def test_a_users_checker_sees_our_types(tmp_path):
    program = tmp_path / "program.py"
    program.write_text(
        "import kpaths\n"
        "path = kpaths.shortest_path(kpaths.Graph.from_arcs([(1, 2)]), 1, 2)\n"
        "print(path.edges)\n"
    )
    (tmp_path / "kpaths").symlink_to(PROJECT / "src/kpaths")
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", program.name]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert 'Item "None" of "Path | None" has no attribute "edges"' in output
    assert "Found 1 error" in output
