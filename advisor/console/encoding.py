"""Keeps output readable in an encoding that lacks some of its characters.

On Windows, output that is redirected is in the system's code page, such as cp1252.
"""

import codecs
import io
import re
import sys
import unicodedata

_HANDLER = "advisor.lookalike"
_SPELT_OUT = {"↑": "^", "↓": "v", "≤": "<=", "−": "-", "–": "-", "‰": "o/oo", "±": "+/-", "≠": "#"}
_SHAPES = {"VERTICAL|LIGHT UP": "|", "HORIZONTAL": "-", "LOWER ONE": "_", "BLOCK|SQUARE": "#"}
"""By words in a character's name."""
_BRAILLE = range(0x2800, 0x2900)
_BRAILLE_ROWS = (0x09, 0x12, 0x24, 0xC0)
"""The bits of each row of dots, from the top."""


def write_lookalikes() -> None:
    """From now on, the standard streams write something similar for what they cannot encode."""
    codecs.register_error(_HANDLER, _replacement)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _replacement(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_lookalike, error.object[error.start : error.end])), error.end


def _lookalike(character: str) -> str:
    """In ASCII. A letter of another script has none, and is escaped so that it is not lost."""
    if character in _SPELT_OUT:
        return _SPELT_OUT[character]
    if ord(character) in _BRAILLE:
        return _stroke([row for row, bits in enumerate(_BRAILLE_ROWS) if ord(character) & bits])
    name = unicodedata.name(character, "")
    if letter := re.match(r"LATIN (SMALL|CAPITAL) LETTER (?:DOTLESS )?(\w)\b", name):
        return letter[2].lower() if letter[1] == "SMALL" else letter[2]
    if (plain := unicodedata.normalize("NFKC", character)).isascii():
        return plain
    if "─" <= character <= "◿":
        return next((shape for words, shape in _SHAPES.items() if re.search(words, name)), "*")
    return character.encode("ascii", "backslashreplace").decode()


def _stroke(rows: list[int]) -> str:
    """For the part of a curve that has dots in these rows of its cell."""
    if not rows:
        return " "
    return "|" if len(rows) > 2 else "'--_"[rows[0]]
