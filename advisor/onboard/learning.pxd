cimport cython

from advisor.onboard.positioning.report cimport Estimate

cdef double DECISION_PERIOD


@cython.final
cdef class Learning:
    cdef readonly object learned, in_use, supervised_route, planned_route, driven_route, brake
    cdef Estimate _start, _last
    cdef object _rows, _fit, _route, _kind, _efforts, _top, _as_loaded
    cdef list _surprises
    cdef double _traction, _resistance, _pull, _braked_until, _noted_at, _power
    cdef double _period, _window, _release, _braking
    cdef readonly double brake_in_use
    cdef bint _has_braked, _is_handle_known, _learns_brake

    cpdef update(self, Estimate estimate, handle)
    cdef _observe(self, Estimate estimate)
    cdef _begin(self, Estimate estimate)
    cdef _add(self, Estimate last, Estimate estimate, double handle)

    @cython.locals(pulls=double, drags=double, scatter=double, noise=double)
    cdef _close(self, Estimate start, Estimate end)

    @cython.locals(
        tt=double, tr=double, tg=double, rr=double, rg=double, pull_prior=double, drag_prior=double,
        widening=double, pulls=double, drags=double, squares=double, variance=double,
    )
    cdef _solve(self, rows)
