from advisor.base.units import Floats

class Deceleration:
    def __init__(
        self,
        starts: Floats,
        gradients: Floats,
        rotating_mass: tuple[float, float],
        speeds: Floats,
        rates: Floats,
    ) -> None: ...

class Curve:
    def __init__(
        self, rate: Deceleration, position: float, speed: float, foot: float, top: float
    ) -> None: ...
    def position(self, speed: float) -> float: ...

class Monitor:
    release_speed: float
    def __init__(
        self,
        *,
        ebd: Curve,
        sbd: Curve | None,
        target: float,
        target_speed: float,
        ceilings: tuple[float, float, float],
        emergency_build_up: float,
        service_build_up: float,
        traction_cut_off: float,
        service_command: bool,
        cut_off_command: bool,
        under_reading: float,
        compensated: bool,
        release_error: float,
    ) -> None: ...
    def limits(
        self, speed: float, position_error: float, speed_error: float, acceleration: float
    ) -> tuple[float, float, float, float, float]: ...
    def check(
        self,
        position: float,
        speed: float,
        position_error: float,
        speed_error: float,
        acceleration: float,
    ) -> tuple[int, float]: ...
    def safe_release_speed(self, trip: float, highest: float) -> float: ...
    def release_monitoring_start(self, position_error: float) -> float: ...
