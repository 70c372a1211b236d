"""A sentence that is kept as its English template and its figures in SI units, so that a record
can show it in whatever language and units its reader asks for."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from advisor.base.units import KWH
from advisor.model.posts import Posts
from advisor.words.language import _, decimal
from advisor.words.measures import shown
from advisor.words.posts import numbered, post_label, which_of


class Quantity(NamedTuple):
    kind: Literal["speed", "limit", "distance", "energy", "post"]
    value: float
    digits: int = 0
    which: int | None = None
    """Of a post that the line has more than once."""

    def __str__(self) -> str:
        """A limit and an energy have no unit, because the templates give it."""
        match self.kind:
            case "speed":
                return shown().speed.text(self.value, self.digits)
            case "limit":
                return shown().speed.figure(self.value)
            case "distance":
                return shown().near.text(self.value, self.digits)
            case "energy":
                return decimal(self.value / KWH, self.digits)
            case "post":
                return post_label(numbered(self.value, self.which))


@dataclass(frozen=True)
class Phrase:
    template: str
    fields: dict[str, str | int | Quantity]

    def __str__(self) -> str:
        return _(self.template, **{name: str(value) for name, value in self.fields.items()})


def phrase(template: str, /, **fields: str | int | Quantity) -> Phrase:
    """Like `later`, it marks the template for the catalogue."""
    return Phrase(template, fields)


def place(posts: Posts, position: float) -> Quantity:
    post = posts.post(position)
    return Quantity("post", float(post), which=which_of(post))
