import gzip
import os
import subprocess
import sys

from tests.graphs import PROJECT


def test_a_converted_network_is_found_by_the_tests_and_the_benchmark(tmp_path):
    arcs = b"c a comment\r\np sp 3 4\r\na 1 2 5\r\na 1 2 6\r\na 2 1 7\r\na 2 3 8\r\n"
    (tmp_path / "a.gr.gz").write_bytes(gzip.compress(arcs))
    (tmp_path / "a.co").write_text("v 1 -73500000 41000000\nv 2 0 0\nv 3 1 1\n")
    convert = [sys.executable, PROJECT / "scripts/convert-dimacs", "ny-time", "a.gr.gz", "a.co"]
    subprocess.run(convert, cwd=tmp_path, check=True)
    program = """if True:
        from bench.harness.network import load
        from tests.graphs import read_edges
        rows = read_edges("ny-time/edges.csv.gz")
        assert rows == [(1, 1, 2, 5, 7), (2, 1, 2, 6, -1), (3, 2, 3, 8, -1)], rows
        assert load(None).coordinates[0].tolist() == [-73.5, 41]"""
    environment = os.environ | {"KPATHS_DATA": str(tmp_path)}
    subprocess.run([sys.executable, "-c", program], cwd=PROJECT, env=environment, check=True)
