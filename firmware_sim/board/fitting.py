"""A board as the user gives it: its program, its pins and the rate of its line."""

from pathlib import Path
from typing import NamedTuple

from advisor.base.errors import warn
from advisor.link.transport import BAUD
from firmware_sim.board.building import emulator
from firmware_sim.board.pinout import REFERENCE, Pinout, load_pinout
from firmware_sim.board.program import Program, load_program


class Board(NamedTuple):
    program: Program
    pinout: Pinout = REFERENCE
    baud: int = BAUD


def load_board(elf: Path, pinout: str | None, baud: int) -> Board:
    """Raises InputError for a file that cannot run, or a tool that is missing."""
    board = Board(load_program(elf), load_pinout(pinout) if pinout else REFERENCE, baud)
    emulator()
    return board


def wrap_presets(board: Board) -> list[tuple[int, bytes]]:
    """The address of each counter, and the value from which it soon wraps."""
    program, found = board.program, []
    for name, counts in board.pinout.counters.items():
        address, size = program.variables.get(name, (0, 0))
        if program.main is None or not 0 < size <= 8:
            warn(
                f"{program.path} has no counter called '{name}', so wrap leaves it alone. "
                "Name the firmware's own under [board] counters."
            )
        else:
            found.append((address, (-counts % 256**size).to_bytes(size, "little")))
    return found
