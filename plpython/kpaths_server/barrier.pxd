cdef extern from "barrier.h":
    object call_catching(object function, tuple values, dict names, int* sqlstate)
    bint IsInParallelMode()
    const char* GetDatabaseEncodingName()
