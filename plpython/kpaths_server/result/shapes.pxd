cimport cython

from kpaths.kernels.base cimport Array, Cost, Count, Id
from kpaths.kernels.graph.graph cimport Graph
from kpaths.kernels.graph.route cimport Route
from kpaths.kernels.k_paths.ranking cimport Ranking
from kpaths.kernels.search.search cimport Search
from kpaths_server.result.table cimport Table


@cython.final
cdef class Listing:
    cdef Array[Id] nodes, edges
    cdef Array[Cost] costs
    cdef Id end


@cython.final
cdef class PathWriter:
    cdef Table table
    cdef Count path_id, seq, path_seq
    cdef Id start, end
    cdef Cost agg_cost, route_agg_cost
    cdef bint is_via

    cdef int write(self, object path, Count path_id) except -1
    cdef int write_route(self, Route route) except -1
    cdef int write_listing(self, Listing listing) except -1
    cdef int write_step(self, Id node, Id edge, Cost cost) except -1


cdef int add_cost(Table table, Id start, Id end, Cost cost) except -1
