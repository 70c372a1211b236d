"""Makes a section of a run end on time, by the adjustment that costs least.

An adjustment has one unknown, such as a coasting point or a cruising speed. It is bracketed by
secants, and then found by false position in its Illinois form (M. Dowell and P. Jarratt, "A
modified regula falsi method for computing the root of an equation", BIT 11, 1971). Each trial is a
run on the exact line.
"""

cimport cython
from libc.math cimport INFINITY, fabs, isfinite

from .dynamics cimport least, most, speed_of
from .envelope cimport cell_at
from .motion cimport CRUISE, DRIFT, STEADY, Order
from .program cimport Effect, ProgramEntry, Program, capped, coasting, entry_at, flat_out
from .steps cimport LOAD_STEP, nearest_load, step_above, step_below

# A section ends between 0 and twice this many seconds before it is due.
cdef double TOLERANCE = 0.01
# Bounds on the work: adjustments made, entries tried for each, and runs for each try. One
# adjustment of the longest entry is usual.
cdef int MOST_ROUNDS = 12, MOST_ENTRIES = 6, MOST_TRIALS = 40
# The slowest hold, as w: 0.5 m/s. The fastest is beyond any train.
cdef double LOWEST_HOLD = 0.125, FASTEST = 1e5
# The first trial moves a switching point by this many seconds of running, gives a new order this
# many, and changes an aim, or the cap on all aims, by this share of its w.
cdef double FIRST_SHIFT = 3, FIRST_ORDER = 30, FIRST_AIM = 0.01, FIRST_CAP = 0.1
# A secant goes a little past the root, to bracket it, and grows the stride by no more than this.
cdef double OVERSHOOT = 1.05, MOST_GROWTH = 8
# An adjustment that leaves more than this share of the error is not worth making.
cdef double MOST_LEFT = 0.95

cdef enum Adjustment:
    START  # of an entry
    AIM  # of an entry
    NEXT_STEP  # the start of a new order that holds the next speed up or down, ending the entry
    COASTING_POINT  # the start of a new order to coast, ending the entry

ctypedef struct Choice:
    Adjustment kind
    Py_ssize_t index
    double value
    double merit
    double error  # what it leaves


@cython.final
cdef class _Timer:
    cdef Program program
    cdef Py_ssize_t first
    cdef double price, penalty_price, enough
    cdef double error  # seconds late
    cdef bint is_stepped  # aims stay on their steps
    cdef double step  # in km/h
    cdef Choice best

    cdef Choice seek(
        self, double* value, double far, double stride, Py_ssize_t first, Py_ssize_t last
    ) noexcept nogil:
        """Seeks the value between its own and `far` that leaves no error.
        Leaves the value as it was."""
        cdef double original = value[0], near = original, near_error = self.error
        cdef double far_error = 0, error, trial, sign = 1 if far > near else -1
        cdef bint is_bracketed = False
        cdef int _trial, last_side = 0
        cdef Effect effect
        cdef Choice choice = Choice(START, last, original, INFINITY, self.error)
        for _trial in range(MOST_TRIALS):
            if not is_bracketed:
                trial = near + sign * least(stride, fabs(far - near))
            elif isfinite(far_error):
                trial = near + (far - near) * near_error / (near_error - far_error)
            else:
                trial = 0.5 * (near + far)
            value[0] = trial
            effect = self.program.rerun(first, last, False)
            error = INFINITY if effect.stalls else self.error + effect.time
            if fabs(error) < fabs(choice.error) - 1e-6:
                choice.value, choice.error = trial, error
                choice.merit = effect.energy + self.price * effect.time
                choice.merit += self.penalty_price * effect.penalty
            if fabs(error) <= TOLERANCE or (is_bracketed and fabs(far - near) < 1e-6):
                break
            if (error > 0) != (self.error > 0):
                near_error *= 0.5 if last_side == 1 else 1
                far, far_error, is_bracketed, last_side = trial, error, True, 1
            elif is_bracketed:
                far_error *= 0.5 if last_side == -1 else 1
                near, near_error, last_side = trial, error, -1
            elif fabs(far - trial) < 1e-6 or fabs(error) > fabs(near_error) + TOLERANCE:
                break
            else:
                stride *= least(
                    OVERSHOOT * fabs(error) / most(fabs(near_error - error), 1e-9), MOST_GROWTH
                )
                near, near_error = trial, error
        value[0] = original
        return choice

    cdef bint prepare(self, Adjustment kind, Py_ssize_t i) noexcept nogil:
        """Adds the empty order that an adjustment needs after entry `i`. False if it has none."""
        cdef ProgramEntry* entry = entry_at(self.program, i)
        cdef Order order = entry.order
        cdef double speed
        cdef ProgramEntry* after = entry_at(self.program, i + 1)
        if kind == COASTING_POINT:
            if order.manner == DRIFT or self.error > 0:
                return False
            order = coasting(0)
        elif self.error > 0:
            if order.manner == DRIFT and not isfinite(order.aim):
                order.manner = CRUISE
            elif isfinite(order.aim):
                order.aim = step_above(order.aim, self.step)
            elif order.load < 1:
                order.load = nearest_load(order.load + LOAD_STEP)
            else:
                return False
        elif isfinite(order.aim):
            order.aim = step_below(order.aim, self.step)
        elif LOAD_STEP < order.load < 1:
            order.load = nearest_load(order.load - LOAD_STEP)
        else:
            speed = (after.order.start - order.start) / most(entry.tally.time, 1e-9)
            order.aim = step_below(0.5 * speed * speed, self.step)
        order.start = after.order.start
        return self.program.insert(i + 1, order)

    cdef bint consider(self, Adjustment kind, Py_ssize_t i) noexcept nogil:
        """Tries an adjustment. Returns whether it is so good that the others need no trial."""
        cdef Order* order = &entry_at(self.program, i).order
        cdef double v = most(speed_of(entry_at(self.program, i).state.w), 1)
        cdef Order* after = &entry_at(self.program, i + 1).order
        cdef bint is_late = self.error > 0, starts_sooner
        cdef Order before
        cdef double far
        cdef Choice choice
        if kind == START:
            before = entry_at(self.program, i - 1).order
            starts_sooner = is_late == (_pace(order[0]) > _pace(before))
            far = before.start if starts_sooner else after.start
            choice = self.seek(&order.start, far, FIRST_SHIFT * v, i - 1, i)
        elif kind == AIM:
            if self.is_stepped or not isfinite(order.aim):
                return False
            far = FASTEST if is_late else LOWEST_HOLD
            choice = self.seek(&order.aim, far, FIRST_AIM * order.aim, i, i)
        elif self.prepare(kind, i):
            choice = self.seek(&after.start, order.start, FIRST_ORDER * v, i, i + 1)
            self.program.remove(i + 1)
        else:
            return False
        choice.kind, choice.index = kind, i
        if _is_better(choice, self.best, self.error):
            self.best = choice
        return fabs(choice.error) <= TOLERANCE and choice.merit <= self.enough

    cdef void choose(self) noexcept nogil:
        """Tries the longest entries, which move the time most for the least loss."""
        cdef double longer = INFINITY, seconds, most_seconds
        cdef Py_ssize_t i, longest, end = self.program.section_end(self.first)
        cdef int _turn
        self.best = Choice(START, -1, 0, INFINITY, self.error)
        for _turn in range(MOST_ENTRIES):
            longest, most_seconds = -1, -1
            for i in range(self.first, end):
                seconds = entry_at(self.program, i).tally.time
                if most_seconds < seconds < longer:
                    longest, most_seconds = i, seconds
            if longest < 0:
                return
            i, longer = longest, most_seconds
            if (
                self.consider(AIM, i)
                or (i + 1 < end and self.consider(START, i + 1))
                or (i > self.first and self.consider(START, i))
                or self.consider(NEXT_STEP, i)
                or self.consider(COASTING_POINT, i)
            ):
                return

    cdef void apply(self) noexcept nogil:
        cdef Py_ssize_t i = self.best.index
        if self.best.kind == AIM:
            entry_at(self.program, i).order.aim = self.best.value
            self.error += self.program.rerun(i, i, True).time
            return
        if self.best.kind != START:
            self.prepare(self.best.kind, i)
            i += 1
        entry_at(self.program, i).order.start = self.best.value
        self.error += self.program.rerun(i - 1, i, True).time
        self.program.tidy()

    cdef void cap_speeds(self, bint on_a_step) noexcept nogil:
        """Lowers every aim to the speed that leaves no error, or to the step above that."""
        cdef Py_ssize_t i, last = self.program.section_end(self.first) - 1
        cdef double fastest = 0, cap
        cdef Order* order
        for i in range(self.program.envelope.first, self.program.envelope.rows.shape[0]):
            fastest = most(fastest, cell_at(self.program.envelope, i).top)
        self.program.cap = fastest
        cap = self.seek(
            &self.program.cap, LOWEST_HOLD, FIRST_CAP * fastest, self.first, last
        ).value
        self.program.cap = INFINITY
        for i in range(self.first, last + 1):
            order = &entry_at(self.program, i).order
            order[0] = capped(order[0], step_above(cap, self.step) if on_a_step else cap)
        self.error += self.program.rerun(self.first, last, True).time
        self.program.tidy()

    cdef void hurry(self) noexcept nogil:
        """Runs flat out over more and more of the section's end, until it is not late."""
        cdef Py_ssize_t i
        cdef Order* order
        for i in range(self.program.section_end(self.first) - 1, self.first - 1, -1):
            if self.error > TOLERANCE:
                order = &entry_at(self.program, i).order
                order[0] = flat_out(order.start)
                self.error += self.program.rerun(i, i, True).time
        self.program.tidy()

    cdef void meet(self, double early, double late) noexcept nogil:
        cdef int _turn
        for _turn in range(MOST_ROUNDS):
            if fabs(self.error) <= TOLERANCE:
                return
            self.choose()
            if self.best.index < 0:
                return
            # Slightly off time is better than a phase too short to drive.
            if -early <= self.error <= late and (
                self.best.merit + most(self.price, 0) * least(self.error, 0) > self.enough
            ):
                return
            self.apply()


cdef inline double _pace(Order order) noexcept nogil:
    """Ranks orders from slow to fast."""
    return -1 / (1 + order.aim) if order.manner == DRIFT else least(order.aim, FASTEST) + order.load


cdef inline bint _is_better(Choice choice, Choice best, double error) noexcept nogil:
    """Of two that finish the job, the cheaper; of two that do not, the cheaper for what it does."""
    if not isfinite(choice.merit):
        return False
    if fabs(choice.error) > most(MOST_LEFT * fabs(error), TOLERANCE):
        return False
    if not isfinite(best.merit):
        return True
    return (
        most(choice.merit, 1e-6) / (fabs(error) - fabs(choice.error)) ** 2
        < most(best.merit, 1e-6) / (fabs(error) - fabs(best.error)) ** 2
    )


cdef _Timer _timer(Program program, double position, double due):
    cdef _Timer timer = _Timer()
    timer.program, timer.first = program, program.index_at(position)
    timer.price = entry_at(program, timer.first).price
    timer.error = program.time_to(program.section_end(timer.first)) - due + TOLERANCE
    return timer


def meet(
    Program program,
    double position,
    double due,
    double early,
    double late,
    double penalty_price,
    double enough,
    double step_kmh=5,
):
    """Makes the section that starts at `position` end `due` seconds into the run, or up to that
    `early` or `late` if that is easier to drive. A loss of `enough` is not worth a wider search.
    With a `penalty_price`, aims stay on their steps. Returns the seconds late that are left."""
    cdef _Timer timer = _timer(program, position, due)
    timer.penalty_price, timer.enough, timer.is_stepped = penalty_price, enough, penalty_price > 0
    timer.step, program.needs_penalty = step_kmh, penalty_price > 0
    with nogil:
        timer.meet(early, late)
        if timer.error > late + TOLERANCE:
            timer.hurry()
            timer.meet(early, late)
        if timer.error < -early - TOLERANCE and timer.is_stepped:
            timer.cap_speeds(True)
            timer.meet(early, late)
        if timer.error < -early - TOLERANCE:
            timer.cap_speeds(False)
    return timer.error - TOLERANCE


def hold_steady(Program program, double position, double due):
    """Replaces a section by the one speed that ends it on time, or comes closest. Returns the
    seconds late that are left, or infinity if the train stalls even at full power."""
    cdef Py_ssize_t i, first = program.index_at(position)
    cdef Order* order = &entry_at(program, first).order
    for i in range(program.section_end(first) - 1, first, -1):
        program.remove(i)
    order.manner, order.aim, order.load = STEADY, INFINITY, 1
    if not program.run():
        return INFINITY
    cdef _Timer timer = _timer(program, position, due)
    if timer.error < -TOLERANCE:
        with nogil:
            timer.cap_speeds(False)
    return timer.error - TOLERANCE
