"""A leg as it was driven: the columns of its log, and what follows from them."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from advisor.base.stretches import stretches
from advisor.base.units import Floats
from advisor.judging.halts import AT_THE_STOP as AT_THE_STOP
from advisor.judging.halts import halts_of
from advisor.model.forces import effort
from advisor.model.kinds import kind_of
from advisor.model.regime import Regime
from advisor.model.tunnels import tunnel_factors
from advisor.onboard.advice import Status
from advisor.training.log import COLUMNS, REGIMES, LegLog

AS_ADVISED, LAST_SECONDS = 0.15, 20.0
"""A stand was as advised if the handle kept this near to the advised one, for these seconds."""


class Driven:
    """A leg's log as columns."""

    def __init__(self, log: LegLog) -> None:
        self.log, self.planned, self.posts = log, log.planned, log.planned.route.line.posts
        columns: list[Floats] = list(np.frombuffer(log.rows).reshape(-1, COLUMNS).T.copy())
        self.time, self.position, self.speed, self.energy, self.limit = columns[:5]
        self.regime, self.target, self.status, self.coupler = columns[5:9]
        self.error, self.speed_error, self.speed_noise = columns[9:12]
        self.is_rolling_back = columns[12] > 0
        self.handle, self.advised_handle, self.plan_energy = columns[13:16]
        """A handle is NaN where the train reported none, or none was advised."""
        self.reduction_psi, self.tail_psi = columns[16:]
        clear = max(float(self.position[0]), self.planned.booked.start) + self.planned.drawing_up
        (away,) = np.nonzero((self.position > clear) & (self.speed > 0))
        (standing,) = np.nonzero(self.speed[: away[0] if len(away) else None] == 0)
        left = int(standing[-1]) if len(standing) else 0
        self.left = left if log.left is None else log.left
        """The row at which the train moved off, after any drawing up."""

    @cached_property
    def halts(self) -> list[slice]:
        """A simulated train's signals are known, so it has none."""
        is_standing = (self.speed == 0) & self.log.is_estimated
        return halts_of(self.time, self.position, is_standing, self.left, self.planned.booked.end)

    @cached_property
    def excused(self) -> float:
        """Seconds of lateness that were not the driver's doing. A halt costs the time stood, and
        the time lost in braking from the leg's top speed and regaining it at half the service
        rate."""
        slowing = float(self.speed.max()) / (self.planned.route.train.brakes.service / 2)
        stood = (float(self.time[rows.stop - 1] - self.time[rows.start]) for rows in self.halts)
        is_held_up = (self.status >= Status.INTERVENTION) | self.advised(Regime.NONE)
        held_up = np.diff(self.time)[(is_held_up & self.is_surprised)[:-1]].sum()
        return self.log.excused + float(held_up) + sum(seconds + slowing for seconds in stood)

    @cached_property
    def interventions(self) -> list[int]:
        """The rows at which supervision began to brake."""
        starts = [rows.start for rows in stretches(self.status >= Status.INTERVENTION)]
        return starts[self.log.was_braked :]

    def was_surprised(self, time: float) -> bool:
        return any(start <= time <= end for start, end in self.log.surprises)

    @cached_property
    def is_surprised(self) -> NDArray[np.bool_]:
        rows = np.zeros(len(self.time), dtype=bool)
        for start, end in self.log.surprises:
            rows |= (start <= self.time) & (self.time <= end)
        return rows

    def is_own_stand(self, row: int) -> bool:
        """Whether the stand at this row was neither forced on the driver nor just as advised."""
        rows = np.arange(len(self.time))[: row + 1 or None]
        rows = rows[(self.time[rows] > self.time[row] - LAST_SECONDS) & (self.speed[rows] > 0)]
        off = np.abs(self.handle[rows] - self.advised_handle[rows])
        return not (self.is_surprised[row] or (len(rows) and off.mean() <= AS_ADVISED))

    def advised(self, regime: Regime) -> NDArray[np.bool_]:
        is_shown: NDArray[np.bool_] = self.regime == REGIMES[regime]
        return is_shown

    @cached_property
    def _half_window(self) -> float:
        """Seconds either side over which acceleration is taken. A long train's front surges and a
        sensor is noisy, so both need longer."""
        return max(
            kind_of(self.planned.route.train).surge_time, 2 if self.log.is_estimated else 0.5
        )

    @cached_property
    def steps(self) -> Floats:
        """The seconds that each row stands for. A gap in the feed shows nothing of the driving."""
        return np.minimum(np.diff(self.time, append=self.time[-1]), self._half_window)

    @cached_property
    def acceleration(self) -> Floats:
        half = self._half_window
        after, before = (np.interp(self.time + t, self.time, self.speed) for t in (half, -half))
        rate: Floats = (after - before) / (2 * half)
        return rate

    @cached_property
    def force(self) -> Floats:
        """Traction or braking per unit of inertia, worked out from the motion alone."""
        line, train = self.planned.route.line, self.planned.route.train
        grade = np.mean(
            [line.grade.at(self.position - x * train.length) for x in (0.2, 0.5, 0.8)], 0
        )
        tunnels = tunnel_factors(line, train).lookup
        air = np.array([tunnels.mean_under(train.length, x, 0.0) for x in self.position.tolist()])
        force: Floats = effort(train, self.speed, self.acceleration, grade, air)
        return force / train.inertia

    @cached_property
    def force_error(self) -> Floats:
        """What the speed's noise may put into `force`."""
        error: Floats = self.speed_noise / (2**0.5 * self._half_window)
        return error

    def handle_for(self, force: Floats) -> Floats:
        """The handle where it is known, and elsewhere this force as a share of the train's most."""
        train, rail = self.planned.route.train, self.planned.route.rail
        if not np.isnan(self.handle).any():
            return self.handle
        power = np.maximum(train.traction(self.speed, rail) / train.inertia, 1e-3)
        share = force / np.where(force > 0, power, train.brakes.service * rail.brake_factor)
        return np.where(np.isnan(self.handle), np.clip(share, -1, 1), self.handle)

    def handle_bounds(self, model_error: float) -> tuple[Floats, Floats]:
        """The least and the most that the handle can have been."""
        uncertainty = model_error + self.force_error
        return self.handle_for(self.force - uncertainty), self.handle_for(self.force + uncertainty)

    def advised_speed(self, positions: Floats) -> Floats:
        speeds = self.log.plans[0].speed_at(positions)
        for plan in self.log.plans[1:]:
            is_later = positions >= plan.position[0]
            speeds = np.where(is_later, plan.speed_at(positions), speeds)
        return speeds
