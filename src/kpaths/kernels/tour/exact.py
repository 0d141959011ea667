"""The cheapest circuit of a few stops, by Held and Karp's dynamic program."""

from cython.cimports.kpaths.kernels.base import NONE, Array, Cost, Count
from cython.cimports.kpaths.kernels.tour.legs import Stop
from cython.cimports.libc.math import NAN, isnan

from kpaths.kernels.tour.legs import Circuit


def cheapest_order(circuit: Circuit) -> list[int] | None:
    """Takes time and memory for every subset of the stops, of which there must be two or more."""
    stops: Stop = circuit.size()
    everywhere: Count = (1 << stops) - 1
    # For each set of visited stops and each stop among them, the best path from 0 that ends there.
    # Stop 0 joins the set only when the path is back.
    cost = Array[Cost]((everywhere + 1) * stops, NAN)
    previous = Array[Stop]((everywhere + 1) * stops, NONE)
    cost[0] = 0.0
    visited: Count
    for visited in range(0, everywhere, 2):
        for tail in range(stops):
            if isnan(cost[visited * stops + tail]):
                continue
            for head in range(stops):
                if visited >> head & 1 or (head == 0 and visited != everywhere - 1):
                    continue
                state: Count = (visited | 1 << head) * stops + head
                offer: Cost = cost[visited * stops + tail] + circuit.cost(tail, head)
                if offer < cost[state] or isnan(cost[state]):
                    cost[state], previous[state] = offer, tail
    if isnan(cost[everywhere * stops]):
        return None
    order = []
    stop: Stop = 0
    visited = everywhere
    while visited:
        stop, visited = previous[visited * stops + stop], visited ^ 1 << stop
        order.append(stop)
    return order[::-1]
