"""How a post is written, and which one is meant where a line has it more than once."""

from collections.abc import Mapping
from typing import Any

from advisor.base.units import KM, figure
from advisor.words.language import decimal
from advisor.words.measures import Unit, shown


class Repeated(float):
    """A post that a line has more than once, and which of them is meant: 1 is the first in the
    line's file, whichever way the train runs. People write it `5.1#2`."""

    which: int

    def __new__(cls, post: float, which: int) -> "Repeated":
        self = super().__new__(cls, post)
        self.which = which
        return self

    def __reduce__(self) -> tuple[type, tuple[float, int]]:
        return Repeated, (float(self), self.which)

    def __eq__(self, other: object) -> bool:
        is_other = isinstance(other, Repeated) and other.which != self.which
        return not is_other and float(self) == other

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = float.__hash__


def which_of(post: float) -> int | None:
    return post.which if isinstance(post, Repeated) else None


def numbered(post: float, which: int | None) -> float:
    return post if which is None else Repeated(post, which)


def posts_json(**posts: float) -> dict[str, float]:
    """Each in kilometres. Beside one that repeats, `from_km` say, `from_which` says which it is."""
    record = {key: figure(post / KM) for key, post in posts.items()}
    return record | {_which_key(k): n for k, post in posts.items() if (n := which_of(post))}


def post_text(record: Mapping[str, Any], key: str, form: str = "g") -> str:
    """A post of `posts_json` for a table: `5.1#2`."""
    which = record.get(_which_key(key))
    return format(record[key], form) + (f"#{which}" if which else "")


def _which_key(key: str) -> str:
    return key.removesuffix("km") + "which"


def mark_of(post: float) -> str:
    """What follows a post's figure: `#2`, or nothing."""
    return f"#{which}" if (which := which_of(post)) else ""


def post_label(post: float, unit: Unit | None = None) -> str:
    """A place as people name it: `km 12.4`."""
    size, word = unit or shown().post
    return f"{word} {decimal(post / size, 2).removesuffix('0')}{mark_of(post)}"
