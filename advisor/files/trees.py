"""Parses JSON and YAML, within bounds."""

import json
from collections.abc import Iterable
from typing import Any

from advisor.files.document import Section
from advisor.files.limits import MAX_DEPTH, MAX_NODES
from advisor.files.source import Source


def parse_json(source: Source) -> Section:
    try:
        return Section(source, json.loads(source.text))
    except (ValueError, RecursionError) as error:
        raise source.error(f"this is not valid JSON: {error}. Correct it there.") from None


def parse_yaml(source: Source) -> Section:
    import yaml

    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    try:
        _check_size(source, yaml.parse(source.text, loader))
        values = yaml.load(source.text, loader)
    except (yaml.YAMLError, ValueError) as error:
        raise source.error(f"this is not valid YAML: {' '.join(str(error).split())}") from None
    if not isinstance(values, dict):
        raise source.error("this YAML has no keys at its top, so it is in no known format.")
    return Section(source, values)


def _check_size(source: Source, events: Iterable[Any]) -> None:
    """Counts the nodes as aliases would multiply them, before anything is built."""
    import yaml

    total = 0
    sizes: dict[str | None, int] = {}
    opened: list[tuple[str | None, int]] = []
    for event in events:
        total += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, total))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start = opened.pop()
            sizes[anchor] = total - start
        if total > MAX_NODES or len(opened) > MAX_DEPTH:
            raise source.error(
                f"with its aliases, the YAML has over {MAX_NODES:,} items or {MAX_DEPTH} levels. "
                "Make it smaller."
            )
