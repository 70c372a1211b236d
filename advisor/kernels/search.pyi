from advisor.kernels.program import Program

def round_speeds(program: Program) -> None: ...
def get_moving(program: Program, is_stepped: bool) -> bool: ...
def improve(
    program: Program,
    position: float,
    due: float,
    stiffness: float,
    fuss_price: float,
    enough: float,
    most_passes: int,
) -> None: ...
