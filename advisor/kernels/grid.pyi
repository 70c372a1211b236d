from advisor.base.units import Floats
from advisor.kernels.course import Course
from advisor.kernels.dynamics import Dynamics

class Grid:
    cells: int
    def __init__(
        self,
        train: Dynamics,
        course: Course,
        march: Floats,
        windows: Floats,
        cell_time: float,
        is_end_free: bool,
    ) -> None: ...
    def price_at(self, position: float) -> float: ...
    def energies(self) -> tuple[float, float]: ...
