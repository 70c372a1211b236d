"""The automatic air brake by a formula: when each vehicle's cylinder fills, and how far.

A change of pipe pressure reaches each valve after a delay, and the cylinder then follows the curve
of the ABD valve in J. A. Muianga, "Análise da Dinâmica Longitudinal do Comboio Baseada no Processo
de Integração Numérica com Elementos Não Lineares", ISUTC, 2014. No air flow is computed.
"""

import numpy as np

from advisor.model import air_brake as model

cimport cython

from .air_brake cimport AirBrake

cdef double CHARGED_PSI = model.CHARGED_PSI, FULL_SERVICE = model.FULL_SERVICE_PSI
cdef double PER_REDUCTION = model.CYLINDER_PER_REDUCTION, EMERGENCY = model.EMERGENCY_PSI
cdef double RELEASE_TIME = model.RELEASE_TIME
# Assumptions: an emergency travels at this many m/s, and fills a cylinder at this many psi/s.
cdef double EMERGENCY_SPEED = 280, EMERGENCY_RISE = 10
cdef Py_ssize_t RING = 1024

ctypedef struct Valve:
    # The columns of advisor.model.air_brake.PipeFormula.
    double metres, delay, rise, knee, settling, recharge_time
    double reduction  # as it has reached this vehicle
    double spent, spent_before  # the reservoir's shortfall: now, and when the brake was applied
    double final, knee_psi, rate, turns, settles  # of the rise that is under way
    Py_ssize_t heard  # how many orders have reached it


cdef inline Valve* _valve(FormulaBrake brake, Py_ssize_t index) noexcept nogil:
    return <Valve*>&brake.rows[index, 0]


@cython.final
cdef class FormulaBrake(AirBrake):
    cdef double[:, ::1] rows  # of Valve
    cdef double[:, ::1] orders  # a ring of time and reduction
    cdef Py_ssize_t given, emergency  # how many orders there are, and were at the last emergency
    cdef double now, emergency_time
    cdef bint is_settled

    def __init__(self, pipe):
        """Charged and released."""
        rows = np.zeros((len(pipe.metres), (sizeof(Valve) + 7) // 8))
        rows[:, :6] = np.transpose(pipe)
        super().__init__(len(rows))
        self.rows, self.orders = rows, np.zeros((RING, 2))

    @property
    def tail_psi(self):
        """The pipe at the last vehicle, which its reservoir holds down while it recharges."""
        cdef Valve* valve = _valve(self, self.rows.shape[0] - 1)
        return CHARGED_PSI - max(valve.reduction, valve.spent)

    def order(self, double reduction):
        """0 releases, and the whole pipe is an emergency. There is no partial release."""
        if reduction == self.reduction or 0 < reduction < self.reduction:
            return
        self.orders[self.given % RING, 0], self.orders[self.given % RING, 1] = self.now, reduction
        self.given += 1
        self.reduction, self.is_settled = reduction, False
        if reduction >= CHARGED_PSI:
            self.emergency, self.emergency_time = self.given, self.now

    def order_remote(self, double reduction):
        """The formula knows only the leading locomotive's valve."""

    def hold(self, double reduction):
        """As if this reduction had been made long ago, from full reservoirs."""
        cdef Py_ssize_t i
        cdef Valve* valve
        for i in range(self.rows.shape[0]):
            valve = _valve(self, i)
            valve.heard, valve.spent, valve.reduction, self.cylinders[i] = self.given, 0, 0, 0
            _hear(valve, reduction, 0, self.now - 1000)
            self.cylinders[i] = valve.final
        self.reduction, self.is_settled = reduction, False

    cdef void advance(self, double dt) noexcept nogil:
        cdef Py_ssize_t i
        cdef Valve* valve
        cdef double psi, left
        self.now += dt
        if self.is_settled:
            return
        self.is_settled = True
        for i in range(self.rows.shape[0]):
            valve, psi = _valve(self, i), self.cylinders[i]
            if valve.heard < self.given:
                _listen(self, valve, psi)
                self.is_settled = False
            if valve.reduction == 0:
                psi -= psi * dt / RELEASE_TIME
                valve.spent -= valve.spent * dt / valve.recharge_time
                self.is_settled &= valve.spent < 0.01
            elif self.now >= valve.settles:
                psi = valve.final
            else:
                self.is_settled = False
                if self.now < valve.turns:
                    psi = valve.knee_psi - valve.rate * (valve.turns - self.now)
                else:
                    left = (valve.settles - self.now) / (valve.settles - valve.turns)
                    psi = valve.final - (valve.final - valve.knee_psi) * left * left
            self.cylinders[i] = psi


cdef inline void _listen(FormulaBrake brake, Valve* valve, double psi) noexcept nogil:
    cdef double arrives = brake.emergency_time + valve.metres / EMERGENCY_SPEED
    # An emergency overtakes the orders that are still on their way.
    if valve.heard < brake.emergency and brake.now >= arrives:
        valve.heard = brake.emergency
        _hear(valve, CHARGED_PSI, psi, arrives)
        return
    valve.heard = max(valve.heard, brake.given - RING)
    arrives = brake.orders[valve.heard % RING, 0] + valve.delay
    if brake.now >= arrives:
        _hear(valve, brake.orders[valve.heard % RING, 1], psi, arrives)
        valve.heard += 1


cdef void _hear(Valve* valve, double reduction, double psi, double time) noexcept nogil:
    """Starts the rise from `psi`: a straight line to the knee, then a parabola."""
    cdef bint is_emergency = reduction >= CHARGED_PSI
    cdef double charge
    if valve.reduction == 0:
        valve.spent_before = valve.spent
    valve.reduction, charge = reduction, 1 - valve.spent_before / CHARGED_PSI
    if is_emergency:
        valve.final = EMERGENCY * charge
    else:
        valve.final = min(PER_REDUCTION * (reduction - valve.spent_before), FULL_SERVICE * charge)
    valve.spent = max(valve.spent, valve.spent_before + valve.final / PER_REDUCTION)
    valve.final = max(valve.final, psi)
    valve.rate = EMERGENCY_RISE if is_emergency else valve.rise
    valve.knee_psi = psi + (valve.final - psi) * (1 if is_emergency else valve.knee)
    valve.turns = time + (valve.knee_psi - psi) / valve.rate
    valve.settles = max(
        time - valve.delay + (valve.final - psi) / valve.settling + 12, valve.turns + 1
    )
