"""Limits by the `category` of the user's train, where a journey does not say what its train is."""

from collections.abc import Callable
from typing import NamedTuple

from advisor.base.steps import Steps
from advisor.files.core.source import Source
from advisor.files.core.spelling import fold
from advisor.files.core.unread import note_read, note_unread
from advisor.files.sfera.consist import CANT_DEFICIENCIES, TYPES, Formation
from advisor.files.sfera.segment import Segment, lowest
from advisor.files.sfera.speeds import static_limits
from advisor.model.special_limits import SpecialLimit, SpecialLimits

_UNSETTLED = "a limit for a category of train, as neither the file nor the train says if it applies"
_TYPES = {
    "passenger": TYPES[:1],
    "freight": TYPES[1:],
    "freight_p": TYPES[1:2],
    "freight_g": TYPES[2:],
}


class Categories(NamedTuple):
    source: Source
    general: Steps
    limits: dict[str, Steps]
    settled: frozenset[str]
    """The categories for which it is known of every limit whether it applies."""

    @classmethod
    def of(cls, source: Source, segments: list[Segment], consists: list[Formation]) -> "Categories":
        general, is_settled = static_limits(segments, consists)
        limits, settled = {}, set()
        if not is_settled:
            note_unread(source, _UNSETTLED, may_restrict=True)
            for name, kinds in _kinds(segments).items():
                found = [
                    static_limits(segments, [_taken_as(c, kind) for c in consists], is_quiet=True)
                    for kind in kinds
                ]
                limits[name] = lowest([steps for steps, _ in found])
                settled |= {name} if all(is_known for _, is_known in found) else set()
        return cls(source, general, limits, frozenset(settled))

    def special_limits(self, lowered: Callable[[Steps], Steps]) -> SpecialLimits | None:
        """`lowered` lays the limits that are for every category over each."""
        specials = tuple(SpecialLimit(lowered(steps), name) for name, steps in self.limits.items())
        return SpecialLimits(lowered(self.general), specials) if specials else None

    def note_category(self, category: str) -> None:
        if category in self.settled:
            note_read(self.source, _UNSETTLED)


def _kinds(segments: list[Segment]) -> dict[str, list[Formation]]:
    """What each category that the segments tell apart may mean."""
    others = [node for segment in segments for node in segment.profile.all("OtherSpecificSSP")]
    kinds: dict[str, list[Formation]] = {}
    if any(segment.profile.all("CantDeficiencySSP") for segment in segments):
        kinds |= {cant: [Formation(cant_deficiency=cant)] for cant in CANT_DEFICIENCIES}
    if any(node.has("SSP_NC_DIFF") for node in others):
        kinds |= {name: [Formation(type=each) for each in types] for name, types in _TYPES.items()}
    for code in dict.fromkeys(filter(None, (node.get("trainCategoryCode") for node in others))):
        kinds[fold(code)] = [
            each._replace(code=code) for each in kinds.get(fold(code), [Formation()])
        ]
    kinds.pop("", None)
    return kinds


def _taken_as(consist: Formation, kind: Formation) -> Formation:
    return consist._replace(
        code=consist.code or kind.code,
        type=consist.type or kind.type,
        cant_deficiency=consist.cant_deficiency or kind.cant_deficiency,
    )
