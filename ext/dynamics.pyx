"""A train's tractive effort, brakes and resistance, in the form that the kernels read.

The equation of motion and its integrator are in dynamics.pxd, so that they can be inlined.
"""

cimport cython

LOSS_LOADS = LOADS


@cython.final
cdef class Dynamics:
    def __init__(
        self,
        *,
        double speed_step,
        const double[::1] traction,
        const double[::1] electric,
        const double[::1] brake_limit,
        resistance,
        double rate,
        double share,
        double build_up,
        double reaction,
        bint regulated,
        double lag,
        double efficiency,
        double regeneration,
        losses=None,
        double rise=0,
        double applied=0,
    ):
        if not 2 <= traction.shape[0] == electric.shape[0] == brake_limit.shape[0]:
            raise ValueError("the force tables need the same length, of 2 or more")
        self.traction_table = traction
        self.electric_table = electric
        self.brake_table = brake_limit
        self.rows_per_speed = 1 / speed_step
        self.last_row = traction.shape[0] - 1
        self.r0, self.r1, self.r2 = resistance
        self.rate = rate
        self.share = share
        self.build_up = build_up
        self.reaction = reaction
        self.regulated = regulated
        self.lag = lag
        self.has_losses = losses is not None
        if self.has_losses:
            self.loss_table, self.cost_curves = losses
        self.rise = rise
        self.applied = applied
        self.traction_cost = 1 / efficiency
        self.regeneration = regeneration
