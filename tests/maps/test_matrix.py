"""kp_matrix."""

from itertools import product

import pytest

ONE_WAY_BLOCK = """
    a > b - e
    ^   v
    d < c"""


@pytest.mark.parametrize("no_turns", [None, ["abc"]])
@pytest.mark.parametrize("directed", [True, False])
def test_each_cell_is_a_routes_cost(town, no_turns, directed):
    roads, points = town(ONE_WAY_BLOCK, no_turns=no_turns), ["aab", "abb", "abb", "b", "be", "cd"]
    expected = [
        (i, j, pytest.approx(roads.ask("agg_cost", "kp_route", a, b, directed=directed)[0][0]))
        for (i, a), (j, b) in product(enumerate(points, 1), repeat=2)
    ]
    assert roads.ask("*", "kp_matrix", " ".join(points), directed=directed) == expected
    rectangle = roads.ask("*", "kp_matrix", "aab abb", " ".join(points), directed=directed)
    assert rectangle == expected[:12]


def test_missing_cells_are_named_in_one_notice(town):
    roads = town("a - b > c - d")
    assert len(roads.ask("*", "kp_matrix", "a b c d")) == 12
    assert roads.db.notices == ["no rows: there is no way from origins 3, 4 to destinations 1, 2"]


def test_points_leave_islands_together(town):
    roads = town("""
        y - z
        a - b - c""")
    assert roads.ask("agg_cost", "kp_matrix", "y ", "z ") == [(10,)]
    assert roads.ask("agg_cost", "kp_matrix", "y ", "z c") == [(10,), (20,)]
    (notice,) = roads.db.notices
    assert notice.endswith("origin 1 (50 away), destination 1 (50 away)")


@pytest.mark.parametrize("no_turns", [None, []])
def test_a_side_of_which_no_point_snaps_gives_no_rows(town, no_turns):
    roads = town(ONE_WAY_BLOCK, no_turns=no_turns)
    assert roads.ask("*", "kp_matrix", "a ", "ac bd", max_distance=1) == []
    assert roads.ask("*", "kp_matrix", "ac ", "a b", max_distance=1) == []
    assert [notice.split(" of ")[1] for notice in roads.db.notices] == [
        "destinations 1, 2",
        "origin 1",
    ]
