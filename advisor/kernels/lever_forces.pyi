from advisor.base.units import Floats
from advisor.kernels.dynamics import Dynamics

class LeverForces:
    def __init__(
        self,
        train: Dynamics,
        efforts: Floats,
        air_forces: Floats,
        air_delays: Floats,
        *,
        release_delay: float,
        recharge_time: float,
        continuous: float,
        rating: float,
        gentle: float,
        strongest: float,
        starting: float,
    ) -> None: ...

class LongState:
    air_force: float
    motion: tuple[float, float, float]
    levers: tuple[int, int]
    regime: int
    ordered: float
    def __init__(self, forces: LeverForces, x: float, v: float, time: float, psi: int) -> None: ...
    def copy(self) -> LongState: ...
    def place(self, x: float, v: float, time: float) -> None: ...
    def set_notch(self, notch: int) -> None: ...
    def order(self, forces: LeverForces, psi: int, is_made: bool = False) -> None: ...
    def cool_from(self, forces: LeverForces, heat: float, seconds: float) -> None: ...
    def take_air(self, other: LongState) -> None: ...
    def spent_psi(self, forces: LeverForces) -> float: ...
    def effort(self, forces: LeverForces) -> float: ...
