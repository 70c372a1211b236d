from .envelope cimport SpeedEnvelope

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
    DRIFT  # coast up to it, brake down to it, power only to keep a crawl. No aim is coasting.
    GLIDE  # as CRUISE, but a descent may carry the train above it
    STEADY  # power up to it, brake down to it, then hold

ctypedef struct Order:
    double start
    double aim
    Manner manner
    double load  # the share of the traction that it powers with

# What the run from here on depends on.
ctypedef struct State:
    double x, w
    Py_ssize_t cell
    Regime regime
    double load  # of the order under which it last powered
    bint is_forced  # it runs along a limit or a curve, or coasts through a neutral section
    bint is_flat_out  # at full power to the end, to reach the end speed

ctypedef struct Tally:
    double time
    double energy  # per unit of inertia

# A change of regime.
ctypedef struct Change:
    double x, w, time
    Regime before, after
    bint was_forced, is_forced

cdef enum Outcome:
    REACHED
    CHANGED
    STALLED

# One row of a trace. The last three describe the step that ends here.
ctypedef struct Point:
    double x, w, time, energy
    double climb  # the integral of the grade
    double regime
    double is_electric  # the electric brake works alone
    double load  # the share of the traction or of the electric brake that was asked for

ctypedef struct Recorder:
    Point* points  # the first is given
    Py_ssize_t capacity
    Py_ssize_t count  # may pass the capacity, in which case the rest was not stored


cdef inline double crawl_w() noexcept nogil:
    """5 km/h. Nearer a stand, the time depends too sharply on the speed for a driver or a grid."""
    return 0.5 * (5 / 3.6) * (5 / 3.6)


cdef Outcome obey(
    SpeedEnvelope envelope,
    Order order,
    double until,
    State* state,
    Tally* tally,
    Change* change,
    Recorder* recorder,
) noexcept nogil
cdef bint same_future(const State* a, const State* b) noexcept nogil
