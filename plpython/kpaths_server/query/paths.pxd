from libc.stdint cimport int32_t

from kpaths.kernels.budget cimport Budget


# The start of an array's image, as far as an empty one goes.
cdef struct Header:
    int32_t dimensions
    int32_t nulls_end
    int32_t element_type
