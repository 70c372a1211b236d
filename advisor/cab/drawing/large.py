"""Large letters and digits, made of half blocks."""

from functools import lru_cache

from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink

_SHEETS = {
    "0123456789m.- ": """
        #### .##. #### #### #..# #### #### #### #### #### ..... . ... .
        #..# ..#. ...# ...# #..# #... #... ...# #..# #..# ..... . ... .
        #..# ..#. #### .### #### #### #### ...# #### #### ####. . ### .
        #..# ..#. #... ...# ...# ...# #..# ...# #..# ...# #.#.# . ... .
        #### .### #### #### ...# #### #### ...# #### #### #.#.# # ... .
    """,
    "y%": """
        .... #..#
        #..# ...#
        #### .##.
        ...# #...
        #### #..#
    """,
    "ABCDEFGHIJKLM": """
        .##. ###. .### ###. #### #### .### #..# ### ...# #..# #... #...#
        #..# #..# #... #..# #... #... #... #..# .#. ...# #.#. #... ##.##
        #### ###. #... #..# ###. ###. #.## #### .#. ...# ##.. #... #.#.#
        #..# #..# #... #..# #... #... #..# #..# .#. #..# #.#. #... #...#
        #..# ###. .### ###. #### #... .### #..# ### .##. #..# #### #...#
    """,
    "NOPQRSTUVWXYZ": """
        #..# .##. ###. .##. ###. .### ##### #..# #...# #...# #..# #...# ####
        ##.# #..# #..# #..# #..# #... ..#.. #..# #...# #...# #..# .#.#. ...#
        #.## #..# ###. #..# ###. .##. ..#.. #..# #...# #.#.# .##. ..#.. .##.
        #..# #..# #... #.#. #.#. ...# ..#.. #..# .#.#. ##.## #..# ..#.. #...
        #..# .##. #... .#.# #..# ###. ..#.. .##. ..#.. #...# #..# ..#.. ####
    """,
}
_GLYPHS = {
    character: glyph
    for characters, sheet in _SHEETS.items()
    for character, *glyph in zip(
        characters, *(line.split() for line in sheet.strip().splitlines()), strict=True
    )
}
_GLYPHS[","] = _GLYPHS["."]
_HALVES = {"..": " ", "#.": "▀", ".#": "▄", "##": "█"}


@lru_cache(maxsize=256)
def large(text: str, scale: int) -> tuple[str, ...]:
    """The rows of the text: three at scale 1, five at scale 2."""
    lines = [".".join(parts) for parts in zip(*(_GLYPHS[c] for c in text), strict=True)]
    pixels = ["".join(pixel * scale for pixel in line) for line in lines for _ in range(scale)]
    if len(pixels) % 2:
        pixels.append("." * len(pixels[0]))
    return tuple(
        "".join(_HALVES[upper + lower] for upper, lower in zip(*pair, strict=True))
        for pair in zip(pixels[::2], pixels[1::2], strict=True)
    )


def large_size(text: str, scale: int) -> tuple[int, int]:
    rows = large(text, scale)
    return len(rows[0]), len(rows)


def write_large(grid: TextGrid, x: int, y: int, text: str, ink: Ink, scale: int) -> int:
    """Write with the top left corner at `x`, `y`, and return the column after the text."""
    rows = large(text, scale)
    for offset, row in enumerate(rows):
        grid.write(x, y + offset, Span(row, ink))
    return x + len(rows[0])
