"""The column of a line table that gives its neutral sections."""

import numpy as np

from advisor.base.units import Floats
from advisor.files.tables.table import InputTable

_YES = ("yes", "y", "true", "1", "sim", "s", "verdadeiro")
_NO = ("no", "n", "false", "0", "não", "nao", "falso")
_ANSWERS = {"": np.nan} | dict.fromkeys(_YES, 1.0) | dict.fromkeys(_NO, 0.0)


def neutral_of(table: InputTable, rows: int) -> Floats:
    """1 for yes, 0 for no, and NaN for an empty cell."""
    cells = table.cells("neutral")[:rows]
    for row, cell in enumerate(cells):
        if cell.casefold() not in _ANSWERS:
            raise table.error(f"'{cell:.40}' is not yes or no. Write one of them.", row, "neutral")
    return np.array([_ANSWERS[cell.casefold()] for cell in cells])
