"""Parses JSON and YAML, within bounds."""

import json
import re
from collections.abc import Iterable
from functools import cache
from typing import Any

from advisor.files.core.document import Section
from advisor.files.core.limits import MAX_DEPTH, MAX_NODES
from advisor.files.core.source import Source

_DIGITS = "(?:[0-9]{1,3}(?:_[0-9]{3})+|[0-9]+)"
_CORE_SCHEMA = {
    "null": "~|null|Null|NULL|",
    "bool": "true|True|TRUE|false|False|FALSE",
    "int": f"[-+]?{_DIGITS}|0o[0-7]+|0x[0-9a-fA-F]+",
    "float": rf"[-+]?(?:\.[0-9]+|{_DIGITS}(?:\.[0-9]*)?)(?:[eE][-+]?[0-9]+)?"
    r"|[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN)",
    "merge": "<<",
}
"""Plain values as YAML 1.2 reads them (10.3.2), and also `1_000` and merge keys. PyYAML is far
faster than the 1.2 parsers, but follows 1.1, where 060 is 48, 1e5 is text and `no` is false."""
_TAG = "tag:yaml.org,2002:"


def parse_json(source: Source) -> Section:
    try:
        return Section(source, json.loads(source.text, object_pairs_hook=_each_once))
    except (ValueError, RecursionError) as error:
        raise source.error(f"this is not valid JSON: {error}. Correct it there.") from None


def parse_yaml(source: Source) -> Section:
    import yaml

    loader = _yaml_loader()
    try:
        _check_size(source, yaml.parse(source.text, loader))
        values = yaml.load(source.text, loader)
    except (yaml.YAMLError, ValueError, KeyError) as error:
        raise source.error(f"this is not valid YAML: {' '.join(str(error).split())}") from None
    if not isinstance(values, dict):
        raise source.error("this YAML has no keys at its top, so it is in no known format.")
    return Section(source, values)


def _each_once(pairs: list[tuple[str, object]]) -> dict[str, object]:
    values: dict[str, object] = {}
    for key, value in pairs:
        if values.setdefault(key, value) is not value and values[key] != value:
            raise ValueError(f"the key '{key:.40}' is given twice")
    return values


@cache
def _yaml_loader() -> Any:
    import yaml

    def integer(loader: Any, node: Any) -> int:
        text = loader.construct_scalar(node)
        return int(text, 0 if text.startswith(("0o", "0x")) else 10)

    def mapping(loader: Any, node: Any) -> Any:
        seen: dict[str, Any] = {}
        for key, value in node.value if isinstance(node, yaml.MappingNode) else ():
            if isinstance(key, yaml.ScalarNode):
                earlier = seen.setdefault(key.value, value)
                if earlier.value != value.value and key.tag != f"{_TAG}merge":
                    line = key.start_mark.line + 1
                    raise ValueError(f"the key '{key.value:.40}' is given twice, in line {line}.")
        return loader.construct_yaml_map(node)

    base = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    loader: Any = type("CoreLoader", (base,), {"yaml_implicit_resolvers": {}})
    for tag, pattern in _CORE_SCHEMA.items():
        loader.add_implicit_resolver(_TAG + tag, re.compile(f"(?:{pattern})$"), None)
    loader.add_constructor(f"{_TAG}int", integer)
    loader.add_constructor(f"{_TAG}map", mapping)
    return loader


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
