"""Parses a TOML file and checks the version of its format."""

import tomllib

from advisor.files.core.document import Section
from advisor.files.core.limits import MAX_TOML_CHARACTERS, MEGABYTE
from advisor.files.core.source import Source

NEWEST_FORMAT = 1


def parse_toml(source: Source) -> Section:
    if len(source.text) > MAX_TOML_CHARACTERS:
        size = MAX_TOML_CHARACTERS // MEGABYTE
        raise source.error(f"the file is over {size} MB. Move long lists into tables.")
    try:
        root = Section(source, tomllib.loads(source.text))
    except (ValueError, RecursionError) as error:
        raise source.error(
            f"this is not valid TOML: {error}. Text needs quotes, and numbers a decimal point."
        ) from None
    if (version := root.whole_number("format", default=1)) > NEWEST_FORMAT:
        raise root.error(
            f"the file is in format {version}, and this version reads up to {NEWEST_FORMAT}. "
            "Upgrade rail-advisor.",
            "format",
        )
    return root
