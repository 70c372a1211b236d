"""Checked access to the nested keys of a TOML, JSON or YAML file."""

import datetime
import math
import reprlib
from collections.abc import Collection, Sequence
from typing import Any

from advisor.files.limits import MAX_ROWS, Range
from advisor.files.source import Source
from advisor.model.errors import InputError, suggest


class Section:
    """One table of keys. Errors name a key by its path, such as `vehicles[2].mass_t`."""

    def __init__(self, source: Source, values: dict[str, Any], path: str = "") -> None:
        self.source, self._values, self._path = source, values, path

    def __contains__(self, key: str) -> bool:
        return self._values.get(key) is not None

    def error(self, message: str, key: str | None = None) -> InputError:
        path = self._path if key is None else self._path_to(key)
        return self.source.error(message, f"key '{path}'") if path else self.source.error(message)

    def allow(self, keys: Collection[str]) -> None:
        """Refuses any other key, since a mistyped one would silently leave its default."""
        for key in self._values:
            if key not in keys:
                raise self.error(f"there is no such key. {suggest(key, keys)}", key)

    def warn_of_others(self, keys: Collection[str]) -> None:
        """For another project's format, which may have grown keys that do no harm."""
        if others := [f"'{key}'" for key in self._values if key not in keys]:
            self.source.warn(f"in '{self._path}', these are not used: {', '.join(others)}.")

    def over(self, pattern: "Section") -> "Section":
        """With the pattern's keys where this has none."""
        return Section(self.source, pattern._values | self._values, self._path)

    def value(self, key: str) -> object:
        if key not in self:
            raise self.error("it is missing. Add it.", key)
        return self._values[key]

    def number(self, key: str, within: Range, default: float | None = None) -> float:
        """The value in SI. Without a default, which is in SI too, it must be given."""
        if default is not None and key not in self:
            return default
        return self.checked(self.as_float(self.value(key), key) * within.scale, within, key)

    def numbers(self, key: str, within: Range) -> tuple[float, ...]:
        values = (self.as_float(item, key) * within.scale for item in self.items(key))
        return tuple(self.checked(value, within, key) for value in values)

    def whole_number(self, key: str, default: int) -> int:
        value = self._values.get(key, default)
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

    def flag(self, key: str, default: bool = False) -> bool:
        value = self._values.get(key, default)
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
            dict(zip(columns, item, strict=False)) if columns and isinstance(item, list) else item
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
        return Section(self.source, value, self._path_to(key))

    def _path_to(self, key: str) -> str:
        return f"{self._path}.{key}" if self._path else key

    def _not_a(self, value: object, expected: str, key: str) -> InputError:
        return self.error(f"{reprlib.repr(value):.40} will not do here. Give {expected}.", key)
