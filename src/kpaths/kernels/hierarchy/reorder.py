"""Carry a contraction order over to a graph with a few other edges."""

from contextlib import suppress

from cython.cimports.kpaths.kernels.base import NONE, Array, Vertex

from kpaths.buffers import Buffer
from kpaths.errors import NoSmallSeparatorsError
from kpaths.kernels.budget import Budget
from kpaths.kernels.graph.graph import Graph
from kpaths.kernels.hierarchy.hierarchy import Hierarchy, build_hierarchy


def adapt(
    old: Graph, old_order: Buffer, new: Graph, most_links: float, budget: Budget
) -> Hierarchy | None:
    """A hierarchy of the new topology whose ascents look at no more than `most_links`, or None.

    New streets within a neighbourhood hardly matter to the order. One that bypasses a separator
    does, unless one of its ends moves to the top, which adds a single step to each ascent.
    """
    for promotes in False, True:
        with suppress(NoSmallSeparatorsError):
            order = carry_over(old, old_order, new, promotes, budget)
            hierarchy = build_hierarchy(new, order, budget)
            if hierarchy.links_per_ascent <= most_links:
                return hierarchy
    return None


def carry_over(old: Graph, old_order: Buffer, new: Graph, promotes: bool, budget: Budget) -> bytes:
    """The old order, with the new vertices below it or, with an end of each new edge, above it."""
    was, becomes = Array[Vertex](new.order(), NONE), Array[Vertex](old.order(), NONE)
    before: Vertex = 0
    for vertex in range(new.order()):
        while before < old.order() and old.vertex_id[before] < new.vertex_id[vertex]:
            before += 1
        if before < old.order() and old.vertex_id[before] == new.vertex_id[vertex]:
            was[vertex], becomes[before] = before, vertex
    order, moved = Array[Vertex](), Array[Vertex]()
    for vertex in range(new.order()):
        for arc in range(new.first_out[vertex], new.first_out[vertex + 1]):
            tail, head = was[vertex], was[new.head[arc]]
            if promotes and min(tail, head) != NONE and not are_neighbours(old, tail, head, budget):
                was[vertex] = becomes[tail] = NONE
        if was[vertex] == NONE:
            moved.append(vertex)
        budget.spend(4)
    ranked = Array[Vertex]()
    ranked.borrow(old_order)
    for rank in range(ranked.size()):
        if becomes[ranked[rank]] != NONE:
            order.append(becomes[ranked[rank]])
    return order.to_bytes() + moved.to_bytes() if promotes else moved.to_bytes() + order.to_bytes()


def are_neighbours(graph: Graph, tail: Vertex, head: Vertex, budget: Budget) -> bool:
    for arc in range(graph.first_out[tail], graph.first_out[tail + 1]):
        if graph.head[arc] == head:
            return True
        budget.spend(1)
    return False
