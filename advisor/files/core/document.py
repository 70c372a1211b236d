"""Checked access to the nested keys of a TOML, JSON or YAML file."""

import contextlib
import datetime
import difflib
import math
import re
import reprlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from advisor.base.errors import InputError, suggest
from advisor.base.units import KM
from advisor.files.core.limits import MAX_ROWS, POST, Range
from advisor.files.core.source import Source
from advisor.files.core.unread import note_unread, some_of

_INDEX = re.compile(r"\[\d+\]")


class _Use(NamedTuple):
    """What a reader has done with one table of keys."""

    values: dict[str, Any]
    sought: set[str]
    taken: set[str]


class Section:
    """One table of keys. Errors name a key by its path, such as `vehicles[2].mass_t`."""

    def __init__(
        self,
        source: Source,
        values: dict[str, Any],
        path: str = "",
        uses: dict[str, _Use] | None = None,
    ) -> None:
        """`uses` is shared by all the sections of a file, by their paths."""
        self.source, self._values, self._path = source, values, path
        self._uses = {} if uses is None else uses
        self._use = self._uses.setdefault(path, _Use(values, set(), set()))

    def __contains__(self, key: str) -> bool:
        self._use.sought.add(key)
        return self._values.get(key) is not None

    def error(self, message: str, key: str | None = None) -> InputError:
        return self.source.error(message, *self._place(key))

    def warn(self, message: str, key: str | None = None) -> None:
        self.source.warn(message, *self._place(key))

    @contextlib.contextmanager
    def blaming(self, key: str) -> Iterator[None]:
        """Gives an error from within the place of this key."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error), key) from None

    def allow(self, keys: Collection[str]) -> None:
        """Refuses any other key, since a mistyped one would silently leave its default."""
        for key in self._values:
            if key not in keys:
                raise self.error(f"there is no such key. {suggest(key, keys)}", key)

    def skip(self, *keys: str) -> None:
        """These are known to be harmless."""
        self._use.taken.update(keys)

    def skip_all(self) -> None:
        self.skip(*self._values)

    def leave(self, *keys: str, why: str) -> None:
        """Names those that are given as unread, though they can lower no limit and add no stop."""
        for key in keys:
            if key in self and self._values[key] != []:
                what = f"key '{self._path_to(key)}' ({why})"
                note_unread(self.source, what, may_restrict=False)
        self.skip(*keys)

    def note_unread(self, *, may_restrict: bool = True) -> None:
        """Names every key of the file that no reader took. To be called last, on the root."""
        alike: dict[str, list[str]] = {}
        guesses: dict[str, str] = {}
        for path, (values, sought, taken) in self._uses.items():
            for key in (key for key in values if key not in taken and values[key] is not None):
                full = f"{path}.{key}" if path else str(key)
                if (pattern := _INDEX.sub("", full)) not in alike:
                    close = _closest(str(key), sought - values.keys())
                    guesses[pattern] = f" (is it '{close}'?)" if close else ""
                alike.setdefault(pattern, []).append(f"'{full:.120}'")
        for pattern, paths in alike.items():
            what = f"key {some_of(paths)}{guesses[pattern]}"
            note_unread(self.source, what, may_restrict=may_restrict)

    def over(self, pattern: "Section") -> "Section":
        """With the pattern's keys where this has none."""
        return Section(self.source, pattern._values | self._values, self._path, self._uses)

    def value(self, key: str) -> object:
        if key not in self:
            close = _closest(key, map(str, self._values.keys() - self._use.sought))
            remedy = f"Add it, or correct '{close}'." if close else "Add it."
            raise self.error(f"it is missing. {remedy}", key)
        return self._take(key)

    def number(self, key: str, within: Range, default: float | None = None) -> float:
        """The value in SI. Without a default, which is in SI too, it must be given."""
        if default is not None and key not in self:
            return default
        return self.checked(self.as_float(self.value(key), key) * within.scale, within, key)

    def numbers(self, key: str, within: Range) -> tuple[float, ...]:
        values = (self.as_float(item, key) * within.scale for item in self.items(key))
        return tuple(self.checked(value, within, key) for value in values)

    def post(self, key: str) -> float:
        return self.as_post(self.value(key), key)

    def as_post(self, value: object, key: str) -> float:
        """A number of km, or text such as `"5.1#2"` or `"12m 40ch"`."""
        post = None
        if isinstance(value, str):
            from advisor.files.core.posts import post_in

            post = post_in(value)
        return self.checked(self.as_float(value, key) * KM if post is None else post, POST, key)

    def whole_number(self, key: str, default: int) -> int:
        value = self._take(key, default)
        if type(value) is not int or value < 1:
            raise self._not_a(value, "a whole number of 1 or more", key)
        return value

    def text(self, key: str, default: str | None = None) -> str:
        if default is not None and key not in self:
            return default
        value = self.value(key)
        # Unquoted, TOML makes a time of 10:30:00 and an integer of the stop 0.
        if isinstance(value, bool) or not isinstance(value, str | int | datetime.time):
            raise self._not_a(value, "text in quotes", key)
        return " ".join(str(value).split())

    def choice(self, key: str, choices: Collection[str], default: str | None = None) -> str:
        if (word := self.text(key, default)) not in choices:
            raise self.error(f"'{word:.40}' is not known. {suggest(word, choices)}", key)
        return word

    def flag(self, key: str, default: bool = False) -> bool:
        value = self._take(key, default)
        if not isinstance(value, bool):
            raise self._not_a(value, "true or false", key)
        return value

    def items(self, key: str) -> list[object]:
        value = self.value(key)
        if not isinstance(value, list):
            raise self._not_a(value, "a list in [ ]", key)
        if len(value) > MAX_ROWS:
            raise self.error(f"the list has over {MAX_ROWS:,} items. Shorten it.", key)
        return value

    def section(self, key: str) -> "Section":
        return self._child(self.value(key), key)

    def sections(self, key: str, columns: Sequence[str] = ()) -> list["Section"]:
        """With `columns`, an item may also be a list of values in that order."""
        items = (
            _by_column(item, columns) if columns and isinstance(item, list) else item
            for item in self.items(key)
        )
        return [self._child(item, f"{key}[{n}]") for n, item in enumerate(items, 1)]

    def as_float(self, value: object, key: str) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise self._not_a(value, "a number", key)
        try:
            return float(value)
        except OverflowError:
            return math.inf

    def checked(self, si: float, within: Range, key: str) -> float:
        if not within.admits(si):
            raise self.error(within.complaint(si), key)
        return si

    def _child(self, value: object, key: str) -> "Section":
        if not isinstance(value, dict):
            raise self._not_a(value, "a table of keys", key)
        return Section(self.source, value, self._path_to(key), self._uses)

    def _take(self, key: str, default: object = None) -> object:
        self._use.taken.add(key)
        return self._values.get(key, default)

    def _place(self, key: str | None) -> list[str]:
        path = self._path if key is None else self._path_to(key)
        return [f"key '{path}'"] if path else []

    def _path_to(self, key: str) -> str:
        return f"{self._path}.{key}" if self._path else key

    def _not_a(self, value: object, expected: str, key: str) -> InputError:
        return self.error(f"{reprlib.repr(value):.40} will not do here. Give {expected}.", key)


def _by_column(row: list[object], columns: Sequence[str]) -> dict[str, object]:
    """A value beyond the columns gets a key too, so that it is named as unread."""
    more = (f"value {n + 1}" for n in range(len(columns), len(row)))
    return dict(zip((*columns, *more), row, strict=False))


def _closest(key: str, others: Iterable[str]) -> str | None:
    by_folded = {other.casefold(): other for other in others}
    close = difflib.get_close_matches(key.casefold(), by_folded, n=1, cutoff=0.8)
    return by_folded[close[0]] if close else None
