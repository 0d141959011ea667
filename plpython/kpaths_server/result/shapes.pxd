from kpaths.kernels.base cimport Cost, Count
from kpaths.kernels.graph.graph cimport Graph
from kpaths.kernels.graph.route cimport Route
from kpaths.kernels.k_paths.ranking cimport Ranking
from kpaths.kernels.search.search cimport Search
from kpaths_server.result.table cimport Table


cdef int write_route(Table table, Route route, Count path_id, Cost before, bint is_via) except -1
