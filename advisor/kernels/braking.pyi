from advisor.base.units import Floats
from advisor.kernels.course import Course
from advisor.kernels.dynamics import Dynamics

def curve(
    train: Dynamics, course: Course, position: float, speed: float, top_speed: float
) -> tuple[Floats, Floats]: ...
def run_out(
    train: Dynamics,
    course: Course,
    position: float,
    speed: float,
    target_speed: float,
    bound: float,
) -> tuple[float, float, float]: ...
