from .motion cimport Change

# What the penalty of the phase in progress depends on.
ctypedef struct History:
    double age  # seconds in this phase
    double since  # where it began
    bint is_freed  # it follows a braking curve, or is the power that follows a limit
    double held_w, held_age  # of the hold that came just before it, if any

# Of the phases that have ended, as a share of the energy of a run.
ctypedef struct Penalty:
    double total
    double worst, worst_start, worst_end  # the weight and the place of the worst short one


cdef inline void add_penalty(Penalty* penalty, Penalty more) noexcept nogil:
    penalty.total += more.total
    if more.worst > penalty.worst:
        penalty.worst = more.worst
        penalty.worst_start, penalty.worst_end = more.worst_start, more.worst_end


cdef void weigh(
    History* history, const Change* change, double build_up, Penalty* penalty
) noexcept nogil
cdef bint same_history(const History* a, const History* b) noexcept nogil
