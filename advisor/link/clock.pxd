cdef class DeviceClock:
    cdef readonly bint is_in_doubt
    cdef object _last, _suspect, _elapsed

    cpdef seconds(self, t_ms, double unseen=*, longest=*)


cdef _between(earlier, later)
