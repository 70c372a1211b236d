from advisor.base.units import Floats

def lowest_cover(begins: Floats, ends: Floats, values: Floats) -> tuple[Floats, Floats]: ...

class Course:
    cells: int
    start: float
    end: float
    def __init__(
        self,
        grade_starts: Floats,
        grades: Floats,
        limit_starts: Floats,
        limits: Floats,
        train_length: float,
        pull_per_grade: float,
        start: float,
        end: float,
        works: Floats,
    ) -> None: ...
    def steepest_descent(self) -> float: ...
