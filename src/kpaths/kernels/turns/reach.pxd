from kpaths.kernels.base cimport Arc, Cost, Vertex
from kpaths.kernels.turns.turn_search cimport TurnSearch


cdef Cost entry_cost(TurnSearch search, Vertex tail, Arc arc) noexcept nogil
