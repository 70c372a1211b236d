cdef dict _translations
cdef tuple _FIXED

cpdef translated(text)
cpdef str decimal(value, Py_ssize_t digits)
