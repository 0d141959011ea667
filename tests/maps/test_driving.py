"""Which way kp_route drives: restrictions, headings and alternatives."""

import pytest

BLOCK = """
        c - d
        |   |
    a - x - b
        |
        s"""


def test_a_banned_left_turn_is_made_by_turning_at_a_dead_end_or_round_the_block(town):
    roads = town(BLOCK, no_turns=["sxa"])
    assert roads.routes("s", "a") in (["sxcdbxa"], ["sxbdcxa"])
    assert roads.routes("s", "a", restrictions_sql=None) == ["sxa"]
    roads.db("DELETE FROM roads WHERE ascii('d') IN (source, target) AND ascii('c') = source")
    assert roads.routes("s", "a") == ["sxcxa"]


def test_a_point_on_an_edge_does_not_switch_its_restriction_off(town):
    assert town(BLOCK, no_turns=["sxa"]).ask("agg_cost", "kp_route", "sx", "xa") == [(50,)]


def test_a_turn_may_just_cost_more(town):
    roads = town(BLOCK, no_turns=["sxa"])
    roads.db("UPDATE turns SET cost = 7")
    assert roads.ask("agg_cost", "kp_route", "s", "a") == [(27,)]


@pytest.mark.parametrize(
    ("heading", "cost"), [(None, 10), (80, 10), (270, 20), (-100, 20), (0, 10)]
)
def test_a_route_sets_off_with_its_heading(town, heading, cost):
    assert town("a - b - c").ask("agg_cost", "kp_route", "ab", "bc", heading=heading) == [(cost,)]


def test_a_heading_gives_way_to_a_one_way_street_and_to_a_trap(town):
    roads = town("a < b - c > d > e")
    assert roads.routes("cd", "e", heading=270) == ["de"]
    roads.db("INSERT INTO turns VALUES (ARRAY[97098, 97098], 1); UPDATE roads SET cost = 10")
    assert roads.routes("bc", "e", heading=270, restrictions_sql="turns") == ["babcde"]


def test_at_a_junction_the_heading_picks_the_street(town):
    roads = town(BLOCK, no_turns=[])
    assert roads.routes("x", "d", heading=10) == ["xcd"]
    assert roads.routes("x", "d", heading=60) == ["xbd"]
    with roads.db.fails("22023", "heading"):
        roads.routes("x", "d", heading=float("nan"))


def test_alternatives_take_their_options_and_obey_restrictions(town):
    roads = town("""
        e --------- f
        |           |
    s - a --------- b - t
        |           |
        c --------- d""", no_turns=["sac"])  # fmt: skip
    assert roads.routes("s", "t", k=3, max_stretch=1.2) == ["sabt"]
    assert roads.routes("s", "t", k=3, max_stretch=1.5) == ["sabt", "saefbt"]
    assert roads.routes("s", "t", k=3, max_stretch=1.5, max_overlap=0.1) == ["sabt"]
    assert len(roads.routes("s", "t", k=3, max_stretch=1.5, restrictions_sql=None)) == 3
    with roads.db.fails("22023", "max_stretch"):
        roads.routes("s", "t", max_stretch=0.5)
