"""What a table's row and a TOML table have in common, so that one reader serves both."""

from typing import Protocol

from advisor.base.errors import InputError
from advisor.files.core.limits import Range


class InputRecord(Protocol):
    def __contains__(self, key: str) -> bool:
        """Whether a value is given."""

    def number(self, key: str, within: Range) -> float:
        """The value in SI. It must be given, and in range."""

    def post(self, key: str) -> float:
        """In metres, with its number if it is written as one of several, such as `5.1#2`."""

    def text(self, key: str) -> str:
        """The value, which must be given."""

    def error(self, message: str, key: str | None = None) -> InputError:
        """An error that says where the record, or one value of it, is."""
