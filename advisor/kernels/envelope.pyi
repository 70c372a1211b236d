from advisor.base.units import Floats
from advisor.kernels.course import Course
from advisor.kernels.dynamics import Dynamics

class SpeedEnvelope:
    start: float
    end: float
    runaway: float
    def __init__(
        self,
        train: Dynamics,
        course: Course,
        end_speed: float | None,
        blends: tuple[Floats, Floats] | None = None,
    ) -> None: ...
    def speed_at(self, position: float) -> float: ...
