cimport cython

from kpaths.kernels.base cimport Array, Vertex
from kpaths.kernels.search.queue cimport Queue
from kpaths.kernels.search.target_tree cimport TargetTree


cdef int queue_sidetracks(TargetTree tree, Vertex tail, Queue queue) except -1 nogil


@cython.final
cdef class Sidetracks:
    cdef TargetTree tree
    cdef Queue queue
    cdef Array[Vertex] tail
