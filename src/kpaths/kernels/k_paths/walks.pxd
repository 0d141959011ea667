from kpaths.kernels.base cimport Arc, Array, Cost, Index, Vertex
from kpaths.kernels.search.queue cimport Queue
from kpaths.kernels.k_paths.ranking cimport Ranking
from kpaths.kernels.graph.path cimport Path
from kpaths.kernels.search.target_tree cimport TargetTree


# A sidetrack in a leftist heap. `rest` is the next best sidetrack out of the same tail.
cdef struct Node:
    Cost delta
    Vertex tail
    Arc arc
    Index left
    Index right
    Index rest
    int rank


# The sidetracks of the walk `prefix`, and then the one at `node`.
cdef struct Walk:
    Cost loss
    Index prefix
    Index node


cdef class Walks(Ranking):
    cdef Array[Node] nodes
    cdef Array[Walk] walks
    cdef Array[Index] root
    cdef Array[Vertex] unbuilt
    cdef Queue own

    cdef bint find_next(self) except -1 nogil
    cdef int queue_successors(self, Index walk) except -1 nogil
    cdef int queue_walk(self, Index prefix, Index node) except -1 nogil
    cdef Index heap_of(self, Vertex vertex) except -2 nogil
    cdef Index chain_own_sidetracks(self, Vertex tail) except -2 nogil
    cdef Index insert(self, Index root, Index node) except -1 nogil
    cdef Index add_node(self, Node node) except -1 nogil
    cdef int rank_of(self, Index node) noexcept nogil
