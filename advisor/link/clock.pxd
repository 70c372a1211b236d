cimport cython

cdef long long TIME_WRAP


@cython.final
cdef class DeviceClock:
    cdef readonly bint is_suspect, has_restarted
    cdef object _last, _suspect
    cdef long long _elapsed, _step

    @cython.locals(step=cython.longlong)
    cpdef seconds(self, long long t_ms, double unseen=*, long long longest=*)


cdef long long _between(long long earlier, long long later)
