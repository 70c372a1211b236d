# The forward pass: a train obeys one order after another inside its corridor.

from .corridor cimport Corridor

# In the order of advisor.predict.trace.REGIMES.
cdef enum Regime:
    POWER
    HOLD
    COAST
    BRAKE
    STAND

# How an order reaches its aim, a speed as w, and keeps it.
cdef enum Manner:
    CRUISE  # power up to it, coast down to it, then hold. With no aim this is flat out.
    DRIFT  # never power: coast up to it, brake down to it. With no aim this is coasting.
    STEADY  # power up to it, brake down to it, then hold

ctypedef struct Order:
    double start
    double aim
    Manner manner

# What the run from here on depends on.
ctypedef struct State:
    double x, w
    Py_ssize_t cell
    Regime regime
    double age  # seconds in this regime
    bint is_bound  # the regime runs along a limit or a curve
    double held_w, held_age  # of the hold that came just before this regime, if any
    bint is_surging  # at full power to the end, to reach the end speed

ctypedef struct Tally:
    double time
    double energy  # per unit of inertia
    double fuss  # the weights of the phases that ended: see `_change_regime`

# One row of a trace. Regime and force are those of the step that ends here.
ctypedef struct Point:
    double x, w, time, energy
    double climb  # the integral of the grade
    double force, regime, is_bound

ctypedef struct Recorder:
    Point* points  # the first is given
    Py_ssize_t capacity
    Py_ssize_t count  # may pass the capacity, in which case the rest was not stored


cdef bint obey(
    Corridor corridor, Order order, double until, State* state, Tally* tally, Recorder* recorder
) noexcept nogil
cdef bint same_future(const State* a, const State* b) noexcept nogil
