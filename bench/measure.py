"""Timing, and the report."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

Result = TypeVar("Result")


def timed(work: Callable[..., Result], *arguments: Any) -> tuple[float, Result]:
    start = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - start, result


def agree(ours: Sequence[float], theirs: Sequence[float]) -> None:
    if len(ours) != len(theirs) or not all(map(math.isclose, ours, theirs)):
        raise SystemExit(f"the costs differ: {ours[:10]} against {theirs[:10]}")


def heading(title: str) -> None:
    print(f"\n{title}\n\n| Work | kpaths | Peer | Result | Target | |\n|---|--:|--:|--:|--:|---|")


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def report(work: str, ours: str, peer: str, result: str, target: str, is_met: bool) -> None:
    verdict = "met" if is_met else "MISSED"
    print(f"| {work} | {ours} | {peer} | {result} | {target} | {verdict} |", flush=True)


def report_speedup(work: str, times: Sequence[tuple[float, float]], at_least: float) -> None:
    ratio = median(peer / ours for ours, peer in times)
    result = f"{ratio:,.0f}x faster" if ratio >= 100 else f"{ratio:.3g}x faster"
    report(work, *_medians(times), result, f"{at_least:,g}x", ratio >= at_least)


def report_multiple(work: str, times: Sequence[tuple[float, float]], at_most: float) -> None:
    ratio = median(ours / peer for ours, peer in times)
    report(
        work, *_medians(times), f"{ratio:.3g}x the time", f"at most {at_most:g}x", ratio <= at_most
    )


def in_turn(
    cases: Iterable[Sequence[Any]],
    ours: Callable[..., Any],
    peer: Callable[..., Any],
    costs: Callable[[Any], Sequence[float]] | None,
) -> list[tuple[float, float]]:
    """Each side's seconds for each case. `costs` reads from a result what must agree."""
    times = []
    for case in cases:
        (our_time, our_result), (peer_time, peer_result) = timed(ours, *case), timed(peer, *case)
        if costs:
            agree(costs(our_result), costs(peer_result))
        times.append((our_time, peer_time))
    return times


def memory(pid: int | str, field: str) -> int:
    """A figure from a process's status, in bytes."""
    with Path(f"/proc/{pid}/status").open() as status:
        return next(int(line.split()[1]) << 10 for line in status if line.startswith(field))


def _medians(times: Sequence[tuple[float, float]]) -> tuple[str, str]:
    return duration(median(ours for ours, _ in times)), duration(median(peer for _, peer in times))
