from kpaths.kernels.base cimport Vertex
from kpaths.kernels.budget cimport Budget
from kpaths.kernels.graph.graph cimport Graph


cdef bint are_neighbours(Graph graph, Vertex tail, Vertex head, Budget budget) except -1
