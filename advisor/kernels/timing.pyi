from advisor.kernels.program import Program

def meet(
    program: Program,
    position: float,
    due: float,
    early: float,
    late: float,
    penalty_price: float,
    enough: float,
    step_kmh: float = 5,
) -> float: ...
def hold_steady(program: Program, position: float, due: float) -> float: ...
