import numpy as np
from numpy.typing import NDArray

from advisor.base.units import Floats

def invert(factors: Floats, inverse: Floats) -> None: ...
def add_rows(
    band: Floats,
    values: Floats,
    firsts: NDArray[np.intp],
    rows: Floats,
    targets: Floats,
    weights: Floats,
) -> None: ...
