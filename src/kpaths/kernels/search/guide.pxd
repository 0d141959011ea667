from kpaths.kernels.base cimport Cost, Vertex
from kpaths.kernels.search.search cimport Search


cdef class Guide:
    cdef Cost distance(self, Vertex vertex) except -1 nogil


cdef class SearchGuide(Guide):
    cdef Search search

    cdef Cost distance(self, Vertex vertex) except -1 nogil
