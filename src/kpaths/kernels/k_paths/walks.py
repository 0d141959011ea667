"""Eppstein's k shortest walks."""

import cython
from cython.cimports.kpaths.kernels.base import NONE, Array, Index, Vertex
from cython.cimports.kpaths.kernels.k_paths.sidetracks import queue_sidetracks
from cython.cimports.kpaths.kernels.k_paths.walks import Node, Walk
from cython.cimports.kpaths.kernels.search.queue import Entry
from cython.cimports.libc.math import isnan

from kpaths.kernels.graph.path import Path
from kpaths.kernels.k_paths.ranking import Ranking
from kpaths.kernels.search.queue import Queue
from kpaths.kernels.search.target_tree import TargetTree

UNBUILT = cython.declare(Index, -2)


class Walks(Ranking):
    """A walk is its sequence of sidetracks, and each vertex has a persistent heap of those on its
    tree path. The next walks after a given one swap its last sidetrack for a child in that heap,
    or append the best one that follows.

    Departures from the paper: a heap is built only when a walk first reaches its vertex, the heaps
    are leftist, and a vertex's own further sidetracks hang from its best one as a sorted chain.
    """

    def __init__(self, tree: TargetTree, source: Vertex) -> None:
        Ranking.__init__(self, tree, source)
        self.budget.hold(self.graph.order() * cython.sizeof(Index))
        self.root = Array[Index](self.graph.order(), UNBUILT)
        self.nodes = Array[Node]()
        self.unbuilt = Array[Vertex]()
        self.own = Queue()
        self.walks = Array[Walk](1, Walk(0.0, NONE, NONE))
        if not isnan(self.shortest):
            self.queue.push(0.0, 0)

    def find_next(self) -> bool:
        if self.current != NONE:
            self.queue_successors(self.current)
        # Among equals the oldest comes first, so a zero-cost cycle cannot starve other walks.
        self.current = NONE if self.queue.is_empty() else self.queue.pop().item
        if self.current != NONE:
            self.loss = self.walks[self.current].loss
        self.budget.spend(16)
        return self.current != NONE

    def queue_successors(self, walk: Index) -> int:
        end: Vertex = self.source
        if self.walks[walk].node != NONE:
            prefix = self.walks[walk].prefix
            last = self.nodes[self.walks[walk].node]
            self.queue_walk(prefix, last.left)
            self.queue_walk(prefix, last.right)
            self.queue_walk(prefix, last.rest)
            end = self.graph.head[last.arc]
        return self.queue_walk(walk, self.heap_of(end))

    def queue_walk(self, prefix: Index, node: Index) -> int:
        if node != NONE:
            loss = self.walks[prefix].loss + self.nodes[node].delta
            walk = self.admit(self.walks.size(), cython.sizeof(Walk) + cython.sizeof(Entry))
            self.walks.append(Walk(loss, prefix, node))
            self.queue.push(loss, walk)
        return 0

    def heap_of(self, vertex: Vertex) -> Index:
        """The heap of the sidetracks along the vertex's tree path, or NONE if there are none."""
        while self.root[vertex] == UNBUILT:
            self.unbuilt.append(vertex)
            if vertex == self.tree.target:
                break
            arc = self.tree.next_arc(vertex)
            vertex = self.graph.head[arc]
        root: Index = NONE if self.root[vertex] == UNBUILT else self.root[vertex]
        while self.unbuilt.size():
            vertex = self.unbuilt.pop()
            best = self.chain_own_sidetracks(vertex)
            if best != NONE:
                root = self.insert(root, best)
            self.root[vertex] = root
        return root

    def chain_own_sidetracks(self, tail: Vertex) -> Index:
        queue_sidetracks(self.tree, tail, self.own)
        best: Index = NONE if self.own.is_empty() else self.nodes.size()
        while not self.own.is_empty():
            entry = self.own.pop()
            rest: Index = NONE if self.own.is_empty() else self.nodes.size() + 1
            self.add_node(Node(entry.key, tail, entry.item, NONE, NONE, rest, 1))
        return best

    def insert(self, root: Index, node: Index) -> Index:
        """A heap of `root` and a new node. It shares all but part of the right spine."""
        if root == NONE or self.nodes[node].delta < self.nodes[root].delta:
            self.nodes[node].left = root
            return node
        copy = self.nodes[root]
        copy.right = self.insert(copy.right, node)
        if self.rank_of(copy.left) < self.rank_of(copy.right):
            copy.left, copy.right = copy.right, copy.left
        copy.rank = self.rank_of(copy.right) + 1
        return self.add_node(copy)

    def add_node(self, node: Node) -> Index:
        index = self.admit(self.nodes.size(), cython.sizeof(Node))
        self.nodes.append(node)
        return index

    def rank_of(self, node: Index) -> int:
        return 0 if node == NONE else self.nodes[node].rank

    def path(self, number: Index) -> Path:
        sidetracks = Array[Index]()
        while self.walks[number].node != NONE:
            sidetracks.append(self.walks[number].node)
            number = self.walks[number].prefix
        path: Path = Path(self.graph, self.source)
        vertex: Vertex = self.source
        while sidetracks.size():
            node = self.nodes[sidetracks.pop()]
            self.tree.follow(vertex, node.tail, path.arcs)
            path.arcs.append(node.arc)
            vertex = self.graph.head[node.arc]
        self.tree.follow(vertex, self.tree.target, path.arcs)
        return path
