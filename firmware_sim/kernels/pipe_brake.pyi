from collections.abc import Sequence

from advisor.base.units import Floats
from firmware_sim.kernels.air_brake import AirBrake
from firmware_sim.pneumatics import Pneumatics

class PipeBrake(AirBrake):
    def __init__(
        self, lengths: Sequence[float], remotes: Sequence[int], pneumatics: Pneumatics
    ) -> None: ...
    @property
    def pipe_psi(self) -> Floats: ...
    @property
    def reservoir_psi(self) -> Floats: ...
