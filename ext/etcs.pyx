"""ETCS target speed monitoring: where a train must be told, warned and braked to meet a target.

It follows ERA's SUBSET-026, version 4.0.0, section 3.13, and each formula cites its clause.
A deceleration curve (EBD or SBD) is a chain of parabolas, one for each gradient and speed band,
so it is exact. The supervision limits (EBI, SBI, warning, permitted, indication) lie behind it by
what the train runs while the brake builds up and the driver reacts.

Left out are the guidance curve, service brake feedback (A.3.10), and the shortening of the
build-up near the target speed (A.3.12), which the agency's tool leaves out too.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from .dynamics cimport cell_of, least, most, speed_of

cdef double GRAVITY = 9.81  # 3.13.4.3.2
cdef double T_WARNING = 2, T_DRIVER = 4  # A.3.1
cdef double MOST_A_EST2 = 0.4  # 3.13.9.3.2.9
# Metres that a curve is followed, if the brake is too weak to end it sooner.
cdef double LONGEST_CURVE = 100e3
# They find a speed to 0.0001 m/s.
cdef int BISECTIONS = 21

cdef enum Passed:
    NONE
    INDICATION
    PERMITTED
    WARNING
    SBI
    EBI

ctypedef struct Limits:
    double ebi
    double sbi
    double warning
    double permitted
    double indication

ctypedef struct Measurement:
    double front  # estimated
    double position_error
    double speed_error
    double acceleration


@cython.final
cdef class Deceleration:
    """A_safe(V, d) or A_expected(V, d): a brake's rate by speed, plus the gradient's by place."""

    cdef const double[::1] starts, gradients, speeds, rates
    cdef double rotating_up, rotating_down

    def __init__(
        self,
        const double[::1] starts,
        const double[::1] gradients,
        rotating_mass,
        const double[::1] speeds,
        const double[::1] rates,
    ):
        """`gradients` are the lowest under the train, by the place of its front (3.13.4.2.1)."""
        if not (0 < starts.shape[0] == gradients.shape[0] and 0 < speeds.shape[0] == len(rates)):
            raise ValueError("each gradient and each rate needs its start")
        self.starts, self.gradients, self.speeds, self.rates = starts, gradients, speeds, rates
        self.rotating_up, self.rotating_down = rotating_mass

    cdef inline double at(self, Py_ssize_t band, Py_ssize_t cell) noexcept nogil:
        cdef double gradient = self.gradients[cell]
        cdef double rotating = self.rotating_up if gradient > 0 else self.rotating_down
        # 3.13.6.2.1.3 and 3.13.6.3.1.3, with A_gradient from 3.13.4.3.2.
        return self.rates[band] + GRAVITY * gradient / (1 + rotating)


cdef Py_ssize_t _trace(
    Deceleration rate, double x, double v, double until, int direction, double[:, ::1] points
) noexcept nogil:
    """Lays parabolas (3.13.8.1.3) from a point to the speed `until`: backwards for direction -1.

    A row of `points` is a position and w = v²/2. Returns their number, or -1 if they do not fit.
    """
    cdef Py_ssize_t cells = rate.starts.shape[0], bands = rate.speeds.shape[0], count, band
    cdef Py_ssize_t cell = cell_of(&rate.starts[0], cells, x)
    cdef double end = x + direction * LONGEST_CURVE, edge, gain, aim, length
    points[0, 0], points[0, 1] = x, 0.5 * v * v
    for count in range(1, points.shape[0]):
        if direction * (v - until) <= 0 or x == end:
            return count
        if direction < 0:
            if cell and x <= rate.starts[cell]:
                cell -= 1
            edge = most(rate.starts[cell], end) if cell else end
        else:
            if cell + 1 < cells and x >= rate.starts[cell + 1]:
                cell += 1
            edge = least(rate.starts[cell + 1], end) if cell + 1 < cells else end
        # `gain` is the rise of w for each metre traced, and `aim` the speed that ends the arc.
        band = cell_of(&rate.speeds[0], bands, v)
        gain = -direction * rate.at(band, cell)
        if gain > 0:
            aim = rate.speeds[band + 1] if band + 1 < bands else INFINITY
            aim = least(aim, until) if direction < 0 else aim
        else:
            if band and v == rate.speeds[band]:
                band -= 1
                gain = -direction * rate.at(band, cell)
            aim = most(rate.speeds[band], until) if direction > 0 else rate.speeds[band]
            if gain > 0 or v == 0:
                # Caught between two bands, or at a stand on a descent too steep for the brake.
                gain = 0
        length = 0.5 * (aim * aim - v * v) / gain if gain else INFINITY
        if length < direction * (edge - x):
            x, v = x + direction * length, aim
        else:
            v = speed_of(0.5 * v * v + gain * direction * (edge - x)) if gain else v
            x = edge
        points[count, 0], points[count, 1] = x, 0.5 * v * v
    return -1


cdef _traced(Deceleration rate, double x, double v, double until, int direction):
    cdef Py_ssize_t capacity = 64, count = -1
    cdef double[:, ::1] points
    while count < 0:
        rows = np.empty((capacity, 2))
        points = rows
        with nogil:
            count = _trace(rate, x, v, until, direction, points)
        capacity *= 8
    return rows[:count]


@cython.final
cdef class Curve:
    """An EBD (3.13.8.3) or an SBD (3.13.8.4): through `speed` at `position`, from `top` down to
    the speed of its `foot`."""

    cdef double[::1] x, w

    def __init__(self, Deceleration rate, double position, double speed, double foot, double top):
        if not foot <= speed < top:
            raise ValueError("a curve falls from its top, through its target, to its foot")
        behind = _traced(rate, position, speed, top, -1)
        rows = np.concatenate((behind[::-1], _traced(rate, position, speed, foot, 1)[1:]))
        self.x, self.w = rows[:, 0].copy(), rows[:, 1].copy()

    def position(self, double speed):
        """Where the curve first falls under this speed; minus infinity if it is never above it."""
        return self.where(speed, -INFINITY)

    cdef double where(self, double v, double front) noexcept nogil:
        """A descent that the brake cannot hold makes the curve rise again, so it may cross a speed
        more than once. The crossing that counts is the next ahead of `front`, or the last behind
        it if the train is over the curve already."""
        cdef Py_ssize_t last = self.x.shape[0] - 1, i = cell_of(&self.x[0], last, front)
        cdef double w = 0.5 * v * v, part = (front - self.x[i]) / (self.x[i + 1] - self.x[i])
        if self.w[i] + least(most(part, 0), 1) * (self.w[i + 1] - self.w[i]) >= w:
            while i < last and self.w[i + 1] >= w:
                i += 1
            if i == last:
                return self.x[last]
        else:
            while i and self.w[i] < w:
                i -= 1
            # Above its top, the curve's first parabola is carried on.
            if self.w[i] <= self.w[i + 1]:
                return -INFINITY
        part = (self.w[i] - w) / (self.w[i] - self.w[i + 1])
        return self.x[i] + part * (self.x[i + 1] - self.x[i])


@cython.final
cdef class Monitor:
    """The supervision limits of one target: a lower limit, or an end of authority (EOA) with its
    supervised location. Every position is one of the estimated front."""

    cdef Curve ebd, sbd
    cdef double target, target_speed, warning_speed, sbi_speed, ebi_speed
    cdef double t_traction, t_berem, t_bs, t_indication, t_trip
    cdef double least_under_reading
    cdef bint compensated
    cdef public double release_speed
    cdef double release_error

    def __init__(
        self,
        *,
        Curve ebd not None,
        Curve sbd,
        double target,
        double target_speed,
        ceilings,
        double emergency_build_up,
        double service_build_up,
        double traction_cut_off,
        bint service_command,
        bint cut_off_command,
        double under_reading,
        bint compensated,
        double release_error,
    ):
        """`sbd` is None for a lower limit. `ceilings` are the speeds of warning, service and
        emergency intervention over the target's. `under_reading` is a share of the speed, and
        `release_error` the under-reading that the release speed allows for."""
        self.ebd, self.sbd, self.target, self.target_speed = ebd, sbd, target, target_speed
        self.warning_speed, self.sbi_speed, self.ebi_speed = ceilings
        self.least_under_reading, self.compensated = under_reading, compensated
        self.release_speed, self.release_error = 0, release_error
        # T_bs1 and T_bs2: 3.13.9.3.3.3 and 3.13.9.3.3.5.
        self.t_bs = service_build_up if service_command else 0
        # 3.13.9.3.2.3.
        self.t_traction = traction_cut_off
        if cut_off_command:
            self.t_traction = most(traction_cut_off - (T_WARNING + self.t_bs), 0)
        # 3.13.9.3.2.6.
        self.t_berem = most(emergency_build_up - self.t_traction, 0)
        # 3.13.9.3.6.2.
        self.t_indication = most(0.8 * service_build_up, 5) + T_DRIVER
        # 3.13.9.4.8.2: T_traction + T_berem, as if the traction could not be cut off early.
        self.t_trip = most(emergency_build_up, traction_cut_off)

    cdef inline double v_delta0(self, double v, double speed_error) noexcept nogil:
        # 3.13.9.3.2.1.
        return most(speed_error, self.least_under_reading * v) if self.compensated else 0

    cdef Limits at(self, double v, Measurement now) noexcept nogil:
        cdef Limits limits
        cdef double highest = v + self.v_delta0(v, now.speed_error)
        # 3.13.9.3.2.8 to 3.13.9.3.2.10.
        cdef double v_delta1 = most(now.acceleration, 0) * self.t_traction
        cdef double v_delta2 = least(most(now.acceleration, 0), MOST_A_EST2) * self.t_berem
        cdef double cut_off = most(highest + v_delta1, self.target_speed)
        cdef double v_bec = cut_off + v_delta2
        cdef double d_bec = (
            most(highest + 0.5 * v_delta1, self.target_speed) * self.t_traction
            + (cut_off + 0.5 * v_delta2) * self.t_berem
        )
        # 3.13.9.3.2.12. What follows from the EBD holds for the max safe front end, and what
        # follows from the SBD for the estimated one (3.13.10.4.10.1, tables 8 and 9).
        limits.ebi = (
            self.ebd.where(v_bec, now.front + now.position_error) - d_bec - now.position_error
        )
        # SBI2: 3.13.9.3.3.2.
        limits.sbi = limits.ebi - v * self.t_bs
        if self.sbd is not None:
            # SBI1: 3.13.9.3.3.1.
            limits.sbi = least(limits.sbi, self.sbd.where(v, now.front) - v * self.t_bs)
        # 3.13.9.3.4.1.
        limits.warning = limits.sbi - v * T_WARNING
        # 3.13.9.3.5.1.
        limits.permitted = limits.sbi - v * T_DRIVER
        if self.sbd is None:
            limits.permitted = least(limits.permitted, self.target - now.position_error)
        # 3.13.9.3.6.1.
        limits.indication = limits.permitted - v * self.t_indication
        return limits

    cdef double permitted_speed(self, Measurement now) noexcept nogil:
        """The speed whose permitted limit is here. 3.13.9.3.5.5 and 3.13.9.3.5.7 estimate the
        same to save iterating (3.13.9.3.5.7.1), but their estimate moves with the train's speed."""
        cdef double low = most(self.target_speed, self.release_speed), high = 200, middle
        cdef int _halving
        for _halving in range(BISECTIONS):
            middle = 0.5 * (low + high)
            if self.at(middle, now).permitted >= now.front:
                low = middle
            else:
                high = middle
        return low

    cdef double release_start(self, double position_error) noexcept nogil:
        # 3.13.9.4.6.
        return self.at(
            self.release_speed, Measurement(-INFINITY, position_error, self.release_error, 0)
        ).sbi

    cdef Passed passed(self, double v, Measurement now) noexcept nogil:
        """3.13.10.4.10.1, tables 8 and 9."""
        if v <= self.target_speed:
            return NONE
        cdef Limits limits = self.at(v, now)
        # The standard drops the EBI under the release speed. It is kept, since the error or the
        # acceleration may be more than that speed was worked out for.
        if v > self.ebi_speed and now.front > limits.ebi:
            return EBI
        if self.sbd is not None and now.front - now.position_error > self.target:
            return EBI  # the train trip of 3.13.10.2.6
        if self.release_speed and now.front > self.release_start(now.position_error):
            return EBI if v > self.release_speed else INDICATION  # 3.13.10.5.4, table 13
        if v <= self.release_speed:
            return NONE
        if v > self.sbi_speed and now.front > limits.sbi:
            return SBI
        if v > self.warning_speed and now.front > limits.warning:
            return WARNING
        if now.front > limits.permitted:
            return PERMITTED
        return INDICATION if now.front > limits.indication else NONE

    def limits(self, double speed, double position_error, double speed_error, double acceleration):
        """The EBI, SBI, warning, permitted and indication limits for this speed."""
        cdef Limits at = self.at(
            speed, Measurement(-INFINITY, position_error, speed_error, acceleration)
        )
        return at.ebi, at.sbi, at.warning, at.permitted, at.indication

    def check(
        self,
        double position,
        double speed,
        double position_error,
        double speed_error,
        double acceleration,
    ):
        """The last limit passed, from 0 for none to 5 for the EBI, and the permitted speed."""
        cdef Measurement now = Measurement(position, position_error, speed_error, acceleration)
        cdef bint is_tripped = self.sbd is not None and position - position_error > self.target
        return <int>self.passed(speed, now), 0.0 if is_tripped else self.permitted_speed(now)

    def safe_release_speed(self, double trip, double highest):
        """The speed, up to `highest`, from which a train that is tripped at `trip` still stands by
        the supervised location (3.13.9.4.8.2, for level 2)."""
        cdef double low = 0, high = 2 * highest, middle, v
        cdef int _halving
        for _halving in range(BISECTIONS):
            middle = 0.5 * (low + high)
            v = middle + self.v_delta0(middle, self.release_error)
            if trip + v * self.t_trip <= self.ebd.where(v, trip):
                low = middle
            else:
                high = middle
        return least(low, highest)

    def release_monitoring_start(self, double position_error):
        return self.release_start(position_error)
