import numpy as np

from advisor.cab.drawing.braille import draw_curve
from advisor.cab.drawing.grid import Span, TextGrid
from advisor.cab.drawing.ink import Ink
from advisor.cab.drawing.large import large


def text(grid):
    return "\n".join("".join(span.text for span in row) for row in grid.rows())


def test_wide_and_combining_characters_keep_the_columns_true():
    grid = TextGrid(6, 1)
    grid.write(0, 0, Span("e\u0301東京駅"))
    assert text(grid) == "e\u0301東京 "
    grid.write(2, 0, Span("x"))
    assert text(grid) == "e\u0301 x京 "


def test_control_characters_never_reach_the_terminal():
    grid = TextGrid(7, 1)
    grid.write(0, 0, Span("a\x1b[2J\nb"))
    assert text(grid) == "a [2J b"


def test_a_step_has_its_riser_and_nan_is_a_gap():
    grid = TextGrid(3, 1)
    draw_curve(grid, np.array([1, 1, 0, 0, np.nan, np.nan]), Ink.PLAIN)
    assert text(grid) == "⠉⣆ "


def test_large_digits():
    assert large("70", 1) == ("▀▀▀█ █▀▀█", "   █ █  █", "   ▀ ▀▀▀▀")
