"""The language of what a driver reads. It is English until a command chooses another."""

import contextlib
import locale
import os
import sys
from pathlib import Path

LANGUAGES = ("en", "pt")
_CATALOGUES = Path(__file__).parent.parent / "data" / "languages"
_code = "en"
_translations: dict[str, str] = {}


def use_language(code: str | None) -> None:
    """One of `LANGUAGES`, or None for the locale's. It holds for the whole process."""
    global _code, _translations
    code = code or _locale_name()[:2].lower()
    if code == "en" or code not in LANGUAGES:
        _code, _translations = "en", {}
        return
    import polib

    # Read here, in a few milliseconds, so that a translator's edit needs no build.
    entries = polib.pofile(str(_CATALOGUES / f"{code}.po")).translated_entries()
    _code, _translations = code, {entry.msgid: entry.msgstr for entry in entries}


def _locale_name() -> str:
    """Such as `pt_BR`. Windows sets none of the POSIX variables, and macOS only in a terminal."""
    variables = ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
    if name := next(filter(None, map(os.environ.get, variables)), ""):
        return name
    if sys.platform == "darwin":
        import plistlib

        with contextlib.suppress(OSError, ValueError, LookupError):
            preferences = Path.home() / "Library/Preferences/.GlobalPreferences.plist"
            return str(plistlib.loads(preferences.read_bytes())["AppleLanguages"][0])
    # Windows spells the language out, as in `Portuguese_Brazil.1252`.
    return locale.normalize(locale.setlocale(locale.LC_CTYPE).partition("_")[0])


def current_language() -> str:
    return _code


def translated(text: str) -> str:
    return _translations.get(text, text)


def _(text: str, /, **fields: object) -> str:
    """The text in the chosen language, with its `{fields}` filled in."""
    return translated(text).format(**fields) if fields else translated(text)


def later(text: str) -> str:
    """Marks text for the catalogue that is translated where it is shown."""
    return text


def decimal(value: float, digits: int) -> str:
    """With the language's decimal mark, and never minus zero."""
    text = f"{value:z.{digits}f}"
    return text.replace(".", _translations["."]) if "." in _translations else text
