from advisor.base.units import Floats
from advisor.kernels.envelope import SpeedEnvelope

FLAT_OUT: Floats

class Program:
    def __init__(
        self,
        envelope: SpeedEnvelope,
        orders: Floats,
        position: float,
        speed: float,
        regime: int = ...,
        age: float = ...,
    ) -> None: ...
    def run(self) -> bool: ...
    def totals(self) -> tuple[float, float, float, float]: ...
    def bind(self, position: float, price: float = 0, stiffness: float = 0) -> None: ...
    def orders(self) -> Floats: ...
    def trace(self, time: float = 0) -> tuple[Floats, bool]: ...
