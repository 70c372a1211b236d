"""Shapes of JSON. One declaration writes a value, reads it back, and refuses what does not fit.

A field is named by the attribute of the model that it holds, such as `brakes.build_up`, and its key
is the last word of that. `since` gives the first edition of the record that has the key.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import Any


class MisfitError(ValueError):
    def __init__(self, complaint: str, path: str = "") -> None:
        super().__init__(f"{path.lstrip('.')} {complaint}")
        self.complaint, self.path = complaint, path


@dataclass(frozen=True)
class Shape:
    read: Callable[[Any, int], Any]
    """Takes the JSON, and the edition of the record."""
    write: Callable[[Any], Any] = lambda value: value
    since: int = 0
    is_spread: bool = False
    """Its fields are attributes of the enclosing model, which only the JSON groups together."""


def require(holds: object, complaint: str) -> None:
    if not holds:
        raise MisfitError(complaint)


def plain(kinds: tuple[type, ...], wanted: str, admits: Callable[[Any], bool]) -> Shape:
    def read(data: Any, _edition: int) -> Any:
        if type(data) not in kinds or not admits(data):
            raise MisfitError(f"is {data!a:.40}, and should be {wanted}")
        return data

    return Shape(read)


TEXT = plain((str,), "text", lambda text: not any("\ud800" <= each < "\udc80" for each in text))
FLAG = plain((bool,), "true or false", lambda _flag: True)


def number(low: float, high: float) -> Shape:
    """The ends allow for the rounding of a value that was converted to SI."""
    least, most = low - 1e-9 * abs(low), high + 1e-9 * abs(high)
    shape = plain((float, int), f"a number from {low:g} to {high:g}", lambda x: least <= x <= most)
    return made(float, shape, float)


def one_of(members: Any) -> Shape:
    """A member of this enum."""
    values = [member.value for member in members]
    wanted = f"one of {', '.join(map(str, values))}"
    return made(members, plain((str, int), wanted, values.__contains__))


def made(
    make: Callable[[Any], Any], shape: Shape, unmake: Callable[[Any], Any] = lambda x: x
) -> Shape:
    return Shape(
        lambda data, edition: make(shape.read(data, edition)), lambda x: shape.write(unmake(x))
    )


def nullable(shape: Shape, null: Any = None) -> Shape:
    """`null` is the value that JSON's null stands for, such as infinity."""
    return Shape(
        lambda data, edition: null if data is None else shape.read(data, edition),
        lambda value: None if value is None or value == null else shape.write(value),
        is_spread=shape.is_spread,
    )


def either(kind: type, shape: Shape, other: Shape, model: type) -> Shape:
    """`shape` for JSON of that kind and for a value of that model, and `other` for the rest."""
    return Shape(
        lambda data, edition: (shape if type(data) is kind else other).read(data, edition),
        lambda value: (shape if isinstance(value, model) else other).write(value),
    )


def since(edition: int, shape: Shape) -> Shape:
    """An earlier record may lack it, and gets the model's default."""
    return Shape(shape.read, shape.write, edition, shape.is_spread)


def many(
    shape: Shape, least: int = 0, rising: Callable[[Any], float] | None = None, most: int = 10**7
) -> Shape:
    """A list, read as a tuple. `rising` gives what it must be in order of."""

    def read(data: Any, edition: int) -> tuple[Any, ...]:
        require(type(data) is list, "should be a list")
        require(len(data) >= least, f"should hold at least {least}")
        require(len(data) <= most, f"should hold at most {most}")
        items = tuple(_read(shape, each, edition, f"[{n}]") for n, each in enumerate(data))
        keys = [rising(each) for each in items] if rising else []
        require(keys == sorted(keys), "should be in rising order")
        return items

    return Shape(read, lambda items: [shape.write(each) for each in items])


def keyed(model: Any, fields: Mapping[str, Shape], **parts: Any) -> Shape:
    """An object. `parts` are the models of the attributes that dotted names lead through. With no
    `model`, the fields belong to the model around it."""

    def read(data: Any, edition: int) -> Any:
        require(type(data) is dict, "should be an object")
        for name, shape in fields.items():
            if _key(name) not in data and edition >= shape.since:
                raise MisfitError("is missing", f".{_key(name)}")
        given = {name: data[_key(name)] for name in fields if _key(name) in data}
        return _built(model, fields, given, edition, parts)

    def write(value: Any) -> dict[str, Any]:
        return dict(zip(map(_key, fields), _written(fields, value), strict=True))

    return Shape(read, write, is_spread=model is None)


def row(model: Any, fields: Mapping[str, Shape], **parts: Any) -> Shape:
    """As `keyed`, but a list of the fields in order."""

    def read(data: Any, edition: int) -> Any:
        if type(data) is not list or len(data) != len(fields):
            raise MisfitError(f"should be a list of {', '.join(map(_key, fields))}")
        return _built(model, fields, dict(zip(fields, data, strict=True)), edition, parts)

    return Shape(read, lambda value: _written(fields, value), is_spread=model is None)


def _key(name: str) -> str:
    return name.rpartition(".")[2]


def _written(fields: Mapping[str, Shape], value: Any) -> list[Any]:
    return [
        s.write(value if s.is_spread else attrgetter(name)(value)) for name, s in fields.items()
    ]


def _read(shape: Shape, data: Any, edition: int, step: str) -> Any:
    try:
        return shape.read(data, edition)
    except MisfitError as error:
        raise MisfitError(error.complaint, step + error.path) from None


def _built(
    model: Any,
    fields: Mapping[str, Shape],
    given: Mapping[str, Any],
    edition: int,
    parts: Mapping[str, Any],
) -> Any:
    values: dict[str, Any] = {}
    for name, data in given.items():
        value = _read(fields[name], data, edition, f".{_key(name)}")
        values |= (value or {}) if fields[name].is_spread else {name: value}
    for part, make in parts.items():
        own = [name for name in values if name.startswith(f"{part}.")]
        values[part] = make(**{_key(name): values.pop(name) for name in own})
    return model(**values) if model else values
