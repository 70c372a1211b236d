from advisor.kernels.course import Course
from advisor.kernels.dynamics import Dynamics
from advisor.model.units import Floats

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
