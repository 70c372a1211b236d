import numpy as np
from numpy.typing import NDArray

from advisor.model.units import Floats
from firmware_sim.kernels.air_brake import AirBrake

class Consist:
    notch: float
    independent: float
    def __init__(
        self,
        vehicles: Floats,
        air: AirBrake,
        track: tuple[Floats, Floats, Floats, Floats],
        slack: float,
        stiffness: float,
        strength: float,
    ) -> None: ...
    @property
    def air(self) -> AirBrake: ...
    @property
    def work(self) -> float: ...
    @property
    def parted(self) -> int: ...
    @property
    def positions(self) -> Floats: ...
    @property
    def speeds(self) -> Floats: ...
    @property
    def forces(self) -> Floats: ...
    @property
    def front(self) -> tuple[float, float]: ...
    def set_rail(
        self,
        speed_step: float,
        grip: Floats,
        brake_factor: float,
        units: NDArray[np.intp],
        efforts: Floats,
    ) -> None: ...
    def take_extremes(self) -> Floats: ...
    def place(self, position: float, speed: float, slack_way: int) -> None: ...
    def advance(self, dt: float, steps: int) -> None: ...
