from advisor.base.units import Floats

LOSS_LOADS: int

class Dynamics:
    has_losses: bool
    rate: float
    share: float
    build_up: float
    reaction: float
    lag: float
    rise: float
    applied: float
    regeneration: float
    def __init__(
        self,
        *,
        speed_step: float,
        traction: Floats,
        electric: Floats,
        brake_limit: Floats,
        resistance: tuple[float, float, float],
        rate: float,
        share: float,
        build_up: float,
        reaction: float,
        regulated: bool,
        lag: float,
        efficiency: float,
        regeneration: float,
        losses: tuple[Floats, Floats] | None = None,
        rise: float = 0.0,
        applied: float = 0.0,
    ) -> None: ...
