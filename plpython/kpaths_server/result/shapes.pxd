cimport cython

from kpaths.kernels.base cimport Array, Cost, Count, Id
from kpaths.kernels.graph.graph cimport Graph
from kpaths.kernels.graph.path cimport Path
from kpaths.kernels.k_paths.ranking cimport Ranking
from kpaths.kernels.search.search cimport Search
from kpaths_server.result.table cimport Table


@cython.final
cdef class PathWriter:
    cdef Table table
    cdef Count path_id, seq, path_seq
    cdef Id start, end
    cdef Cost agg_cost, route_agg_cost
    cdef bint is_via

    cdef int write(self, object path, Count path_id) except -1
    cdef int write_path(self, Path path) except -1
    cdef int write_leg(self, object leg) except -1
    cdef int write_row(self, Id node, Id edge, Cost cost) except -1


cdef Count edge_count(object path) except -1
cdef Cost total_cost(object path) except? -1
