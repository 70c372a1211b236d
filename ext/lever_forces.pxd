# A long train as one mass: what its levers do, and the state that they leave it in.
#
# Forces are per unit of inertia, so in m/s². A notch runs from -8, the full dynamic brake, to 8.

cimport cython

from .dynamics cimport Dynamics, between, least, most, row_at

cdef enum:
    POWER, HOLD, COAST, BRAKE, STAND

cdef enum:
    NOTCHES = 8
    RAMPS = 4  # moves of the air that can be under way at once

# One move of the air: its force changes between two times, evenly or along a parabola.
ctypedef struct Ramp:
    double start, end, change
    bint is_curved

# What a brake pipe adds to the tables, in seconds. See advisor.model.brake_pipe.
ctypedef struct PipeTimes:
    double travel, quick_delay, quick_wait, emergency_delay, emergency_release

ctypedef struct Air:
    int psi  # the reduction
    double force  # once every ramp is over
    double spent  # psi by which the reservoirs were short of charged at `since`
    double since  # when it was last applied from release, or released
    double recharge_time  # the reservoirs' time constant since that release
    double flowing  # the psi that the last ramp takes from a brake pipe
    bint is_vented  # a brake pipe has been emptied by an emergency
    double settles  # when the last ramp is over
    Ramp ramps[RAMPS]

ctypedef struct RunState:
    double x, v, time
    int notch, regime
    double felt  # the notch that the effort has reached
    double stepped, ordered  # when the notch and the air were last moved
    double heat  # the share of the short-time rating that is used up
    double air_gain  # the force that the air has been found to give, over that forecast
    Air air

cdef int LEAST_PSI, FULL_PSI
cdef double LEVER_LAG


@cython.final
cdef class LeverForces:
    cdef Dynamics train
    cdef const double[:, ::1] efforts
    cdef const double[::1] air_forces, air_delays, recharge_times
    cdef bint has_pipe
    cdef PipeTimes pipe
    cdef double release_delay, slowness, trimming_delay
    cdef double continuous, rating, gentle, strongest, starting


@cython.final
cdef class LongState:
    cdef RunState run


cdef void order(LeverForces forces, RunState* run, int psi, double lag) noexcept nogil
cdef double whole_psi(RunState* run) noexcept nogil
cdef int least_psi(LeverForces forces, RunState* run) noexcept nogil
cdef int psi_for(LeverForces forces, RunState* run, double force) noexcept nogil
cdef void warm(LeverForces forces, RunState* run, double dt) noexcept nogil


cdef inline double effort(LeverForces forces, int notch, double v) noexcept nogil:
    cdef double row = row_at(forces.train, v)
    return between(&forces.efforts[notch + NOTCHES, <Py_ssize_t>row], row)


cdef inline double felt_effort(LeverForces forces, RunState* run) noexcept nogil:
    cdef double place = least(run.felt + NOTCHES, 2 * NOTCHES - 1e-9)
    cdef int below = <int>place
    cdef double low = effort(forces, below - NOTCHES, run.v)
    return low + (place - below) * (effort(forces, below + 1 - NOTCHES, run.v) - low)


cdef inline double yet_to_come(Ramp* ramp, double time) noexcept nogil:
    """The share of its change."""
    if time >= ramp.end:
        return 0
    cdef double left = least((ramp.end - time) / (ramp.end - ramp.start), 1)
    return left * left if ramp.is_curved else left


cdef inline double air_force(Air* air, double time) noexcept nogil:
    cdef double force = air.force
    cdef int i
    if time < air.settles:
        for i in range(RAMPS):
            force -= air.ramps[i].change * yet_to_come(&air.ramps[i], time)
    return most(force, 0)
