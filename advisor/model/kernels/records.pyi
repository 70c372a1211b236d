from typing import Any, TypeVar

_Kind = TypeVar("_Kind", bound=type[tuple[Any, ...]])

def quick(kind: _Kind) -> _Kind: ...
