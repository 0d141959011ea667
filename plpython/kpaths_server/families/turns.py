"""The trsp family: the withPoints family under turn restrictions, with or without points."""

from kpaths_server.call import Call
from kpaths_server.families.points import with_points, with_points_via


def trsp(call: Call, restrictions_sql: str) -> None:
    with_points(call, None, None, False, restrictions_sql)


def trsp_via(
    call: Call, restrictions_sql: str, via_vids: list[int], strict: bool, u_turn_on_edge: bool
) -> None:
    with_points_via(call, None, via_vids, None, strict, u_turn_on_edge, False, restrictions_sql)


def trsp_with_points(
    call: Call, restrictions_sql: str, points_sql: str, driving_side: str | None, details: bool
) -> None:
    with_points(call, points_sql, driving_side, details, restrictions_sql)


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
    with_points_via(
        call, points_sql, via_vids, driving_side, strict, u_turn_on_edge, details, restrictions_sql
    )
