from libc cimport math

cdef object _shown

cdef str _whole(double amount)
cpdef shown()
