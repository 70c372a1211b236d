cimport cython

cdef dict _BY_KIND, _POSTS


@cython.locals(line=bytes, posts=list, index=Py_ssize_t)
cpdef bytes encode(message)
