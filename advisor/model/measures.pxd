cdef object _shown

cpdef shown()
