from advisor.kernels.program import Program

def round_speeds(program: Program, step_kmh: float = 5) -> None: ...
def get_moving(program: Program) -> bool: ...
def improve(
    program: Program,
    position: float,
    due: float,
    penalty_price: float,
    enough: float,
    step_kmh: float = 5,
) -> None: ...
