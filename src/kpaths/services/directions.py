"""The directions service: the steps for driving through some stops."""

from collections.abc import Iterator

from kpaths.guidance.steps import Step, steps_of
from kpaths.network.network import Network
from kpaths.routing.dispatch import router_for
from kpaths.snapping.request import Request
from kpaths.snapping.snapping import Snapping
from kpaths.snapping.stops import legs_through


def directions(
    network: Network, request: Request, heading: float | None = None
) -> Iterator[tuple[int, Step]]:
    """Each step, after the number of its leg. The request has two stops or more."""
    snapping = Snapping(network, request)
    snapping.require_all_snapped()

    legs = legs_through(router_for(network), snapping, range(len(request.locations)), heading)

    line = None
    for number, (leg, origin) in enumerate(zip(legs, snapping.snapped, strict=False), 1):
        for step in steps_of(network, leg, origin, line):
            line = step.line
            yield number, step
