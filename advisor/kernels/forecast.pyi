from advisor.kernels.course import Course
from advisor.kernels.dynamics import Dynamics
from advisor.model.units import Floats

def run(
    train: Dynamics,
    course: Course,
    efforts: Floats,
    moves: Floats,
    x: float,
    v: float,
    notch: int,
    wait: float,
    step_time: float,
    horizon: float,
) -> tuple[float, float, float, float]: ...
