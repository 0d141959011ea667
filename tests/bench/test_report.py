import re

import pytest

from bench.harness import measure, page

TIMES = "\N{MULTIPLICATION SIGN}"


@pytest.fixture(autouse=True)
def empty_report(monkeypatch):
    monkeypatch.setattr(measure, "for_the_page", [])


def test_a_rows_result_is_the_ratio_of_its_figures_and_only_the_terminal_has_targets(capsys):
    measure.report_speedup("a", [(1, 2), (2, 40), (4, 8)], 5, spread=True)
    measure.report_speedup("b", [(0.9996, 0.5)], 1)
    measure.report_share("c", [(3000, 3100), (1000, 6000), (5000, 6100)], 0.4)
    assert measure.for_the_page == [
        "| a | 2 s | 8 s | 4x faster (2x to 20x) |",
        "| b | 1 s | 500 ms | 2x the time |",
        "| c | 3,000/s | 6,000/s | 50% |",
    ]
    verdicts = [line.split(" | ")[-2:] for line in capsys.readouterr().out.splitlines()]
    assert verdicts == [["5x", "MISSED |"], ["1x", "MISSED |"], ["40%", "met |"]]


def test_a_part_that_is_measured_again_replaces_only_its_own_figures(tmp_path):
    path = tmp_path / "page.md"
    path.write_text("# Figures\n")
    page.write("library", ["last"], path)
    page.write("first", ["old"], path)
    path.write_text(path.read_text() + "\nProse.\n")
    page.write("second", ["kept"], path)
    before = path.read_text()
    assert re.findall("old|kept|last|Prose", before) == ["old", "kept", "last", "Prose"]
    page.write("first", ["a matrix, 3x faster"], path)
    assert path.read_text("utf-8") == before.replace("old", f"a matrix, 3{TIMES} faster")
