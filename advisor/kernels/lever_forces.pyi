from advisor.base.units import Floats
from advisor.kernels.dynamics import Dynamics
from advisor.model.brake_pipe import PipeResponse

class LeverForces:
    def __init__(
        self,
        train: Dynamics,
        efforts: Floats,
        air_forces: Floats,
        air_delays: Floats,
        recharge_times: Floats,
        *,
        pipe: PipeResponse | None,
        release_delay: float,
        slowness: float,
        trimming_delay: float,
        continuous: float,
        rating: float,
        gentle: float,
        strongest: float,
        starting: float,
    ) -> None: ...

class LongState:
    air_force: float
    air_gain: float
    motion: tuple[float, float, float]
    levers: tuple[int, int]
    regime: int
    ordered: float
    spent_psi: float
    def __init__(self, forces: LeverForces, x: float, v: float, time: float, psi: int) -> None: ...
    def copy(self) -> LongState: ...
    def place(self, x: float, v: float, time: float) -> None: ...
    def set_notch(self, notch: int) -> None: ...
    def order(self, forces: LeverForces, psi: int, is_made: bool = False) -> None: ...
    def cool_from(self, forces: LeverForces, heat: float, seconds: float) -> None: ...
    def take_air(self, other: LongState) -> None: ...
    def has_air_of(self, other: LongState) -> bool: ...
    def least_psi(self, forces: LeverForces) -> int: ...
    def effort(self, forces: LeverForces) -> float: ...
