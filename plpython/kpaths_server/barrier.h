// PostgreSQL raises an error by longjmp. PL/Python catches most, but not those from starting or
// ending a subtransaction, from converting an encoding, or from many of its own allocations. Such
// a jump passes over the interpreter's frames, and a later call crashes the server.
//
// These names are the server's own, and the same in every supported version, so no header is needed.
#pragma once

#include <Python.h>
#include <setjmp.h>

extern "C" {
extern sigjmp_buf* PG_exception_stack;
extern void* error_context_stack;
extern void* CurrentMemoryContext;
int geterrcode();
void FlushErrorState();
bool IsInParallelMode();
const char* GetDatabaseEncodingName();
}

// Call a built-in function's C code with nothing of the interpreter in between. If PostgreSQL jumps
// out of it, set `sqlstate` and return None.
static PyObject* call_catching(PyObject* function, PyObject* values, PyObject* names, int* sqlstate) {
    PyCFunction code = PyCFunction_GetFunction(function);
    if (!code) return nullptr;
    sigjmp_buf here, *outer = PG_exception_stack;
    void *callbacks = error_context_stack, *memory = CurrentMemoryContext;
    if (sigsetjmp(here, 0)) {
        PG_exception_stack = outer;
        error_context_stack = callbacks;
        CurrentMemoryContext = memory;
        *sqlstate = geterrcode();
        FlushErrorState();
        PyErr_Clear();
        Py_RETURN_NONE;
    }
    PG_exception_stack = &here;
    PyObject* self = PyCFunction_GetSelf(function);
    PyObject* result = PyCFunction_GetFlags(function) & METH_KEYWORDS
        ? ((PyCFunctionWithKeywords)(void*)code)(self, values, names)
        : code(self, values);
    PG_exception_stack = outer;
    return result;
}
