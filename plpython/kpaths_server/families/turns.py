"""The trsp family: routes that obey turn restrictions."""

from kpaths_server.call import Call
from kpaths_server.nodes import Nodes


def trsp(call: Call, restrictions_sql: str) -> None:
    Nodes(call, restrictions_sql=restrictions_sql).add_paths()


def trsp_via(
    call: Call, restrictions_sql: str, via_vids: list[int], strict: bool, u_turn_on_edge: bool
) -> None:
    Nodes(call, restrictions_sql=restrictions_sql).add_legs(via_vids, strict, u_turn_on_edge)


def trsp_with_points(
    call: Call, restrictions_sql: str, points_sql: str, driving_side: str | None, details: bool
) -> None:
    Nodes(call, points_sql, driving_side, details, restrictions_sql).add_paths()


def trsp_via_with_points(
    call: Call,
    restrictions_sql: str,
    points_sql: str,
    via_vids: list[int],
    driving_side: str | None,
    strict: bool,
    u_turn_on_edge: bool,
    details: bool,
) -> None:
    nodes = Nodes(call, points_sql, driving_side, details, restrictions_sql)
    nodes.add_legs(via_vids, strict, u_turn_on_edge)
