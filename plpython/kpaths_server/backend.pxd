cdef extern from "backend.h":
    object call_catching(object function, tuple values, dict names, int* sqlstate)
    bint IsInParallelMode()
    const char* GetDatabaseEncodingName()
    const char* GetConfigOption(const char* name, bint missing_ok, bint restrict_privileged)
    unsigned long long SharedInvalidMessageCounter
    void* FetchPreparedStatement(const char* name, bint must_exist)
    object new_analyzer()
