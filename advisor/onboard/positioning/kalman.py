"""A Kalman filter on position, speed and acceleration along the line.

The acceleration wanders and fades, as in R. A. Singer, "Estimating optimal tracking filter
performance for manned maneuvering targets", 1970. It needs nothing of the train or the handle.
The covariance is six plain numbers, because arrays of three cost more than the sums.
"""

import math

JERK = 0.06
"""In m²/s⁵. It lets the acceleration change by about 0.5 m/s² in 4 s, as a brake's does."""
FADING = 15.0
"""Seconds for which an acceleration that is no longer seen is taken to go on."""
SCALE = 0.02
"""The share by which distances at the speeds reported, and along the line's posts, may differ."""
_MOST_STEPS = 30


class Kalman:
    def __init__(
        self, time: float, position: float, variance: float, speed: float, speed_variance: float
    ) -> None:
        self.time, self.position, self.speed, self.acceleration = time, position, speed, 0.0
        self.xx, self.vv, self.aa = variance, speed_variance, 0.25
        self.xv = self.xa = self.va = 0.0

    def predict(self, time: float, wander: float) -> None:
        """`wander` is the sensor's own, in m²/s."""
        if (seconds := time - self.time) <= 0:
            return
        steps, self.time = int(min(math.ceil(seconds), _MOST_STEPS)), time
        t = seconds / steps
        kept = math.exp(-t / FADING)
        to_v = FADING * (1 - kept)
        to_x, q = FADING * (t - to_v), JERK * t
        for _step in range(steps):
            x, v, a = self.position, self.speed, self.acceleration
            if v * (v + to_v * a) < 0:
                # A train that brakes to rest stays there.
                self.position, self.speed, self.acceleration = x - v * v / (2 * a), 0.0, 0.0
            else:
                self.position = x + t * v + to_x * a
                self.speed, self.acceleration = v + to_v * a, kept * a
            xx = self.xx + t * self.xv + to_x * self.xa
            xv = self.xv + t * self.vv + to_x * self.va
            xa = self.xa + t * self.va + to_x * self.aa
            vv, va = self.vv + to_v * self.va, self.va + to_v * self.aa
            self.xx = xx + t * xv + to_x * xa + q * t**4 / 20 + t * (wander + (SCALE * v) ** 2)
            self.xv, self.xa = xv + to_v * xa + q * t**3 / 8, kept * xa + q * t * t / 6
            self.vv, self.va = vv + to_v * va + q * t * t / 3, kept * va + q * t / 2
            self.aa = kept * kept * self.aa + q

    def observe_position(self, position: float, variance: float) -> None:
        self._correct(position - self.position, self.xx + variance, self.xx, self.xv, self.xa)

    def observe_speed(self, speed: float, variance: float) -> None:
        self._correct(speed - self.speed, self.vv + variance, self.xv, self.vv, self.va)

    def rest(self) -> None:
        """The train is known to stand."""
        self.observe_speed(0.0, 1e-6)
        self.speed = self.acceleration = self.xv = self.xa = self.va = 0.0

    def _correct(self, surprise: float, variance: float, x: float, v: float, a: float) -> None:
        """`x`, `v` and `a` are the covariances with what was measured."""
        kx, kv, ka = x / variance, v / variance, a / variance
        self.position += kx * surprise
        self.speed += kv * surprise
        self.acceleration += ka * surprise
        self.xx, self.xv, self.xa = self.xx - kx * x, self.xv - kx * v, self.xa - kx * a
        self.vv, self.va, self.aa = self.vv - kv * v, self.va - kv * a, self.aa - ka * a
