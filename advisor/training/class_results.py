"""What a class drove, and what its trainees got wrong."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from advisor.model.events import Change, Delay, ScriptedEvent, SensorFault
from advisor.model.line import Restriction
from advisor.model.loading import AS_BOOKED, Loading
from advisor.model.posts import Posts
from advisor.model.rail import Rail
from advisor.model.scenario import Scenario
from advisor.training import words
from advisor.training.debrief import Debrief
from advisor.training.faults import WEIGHTS, Mistake, Part
from advisor.training.mode import Mode
from advisor.training.next_time import WORTH_MENDING
from advisor.words.language import _
from advisor.words.measures import shown


class Trouble(NamedTuple):
    change: Change
    position: float
    event: ScriptedEvent | None = None
    """What brings it about on every run, if it was for all."""

    def in_words(self, posts: Posts) -> str:
        match change := self.change:
            case Restriction():
                speed = shown().speed.text(change.limit)
                place = posts.label(posts.position(change.from_post))
                what = _("restriction of {speed} from {place}", speed=speed, place=place)
            case Rail():
                what = _("{rail} rail", rail=_(change.name))
            case Delay():
                what = _("departure held for {seconds} s", seconds=round(change.seconds))
            case SensorFault():
                what = _("sensor fault")
            case Loading():
                what = _("booked train") if change == AS_BOOKED else _("heavy train")
        return f"{posts.label(round(self.position, -1))}: {what}"


class ClassRun(NamedTuple):
    trainee: str
    number: int | None
    """In the history."""
    debrief: Debrief | None
    """None if the cab failed. Its record holds the run up to then."""
    mistakes: frozenset[tuple[Mistake, str]] = frozenset()
    """Each with the stop that the train was running to."""
    troubles: tuple[Trouble, ...] = ()
    away: float = 0.0
    """Seconds for which the run waited for the trainee's page."""

    def mistakes_in_words(self) -> list[str]:
        """Worded alike for everyone who made them."""
        texts = [_("To {name}: {mistake}", name=to, mistake=_(kind)) for kind, to in self.mistakes]
        if (debrief := self.debrief) is None:
            return texts
        label = debrief.header.scenario.line.posts.label
        texts += [_("Did not remember {place}", place=label(x.position)) for x in debrief.missed]
        has_wasted = debrief.parts[Part.ENERGY] <= WEIGHTS[Part.ENERGY] - WORTH_MENDING
        if has_wasted and debrief.outcome.arrived and (causes := words.causes(debrief)):
            texts.append(_("Energy, chiefly: {cause}", cause=causes[0][0]))
        return [*texts, str(debrief.failure)] if debrief.failure else texts


class CommonMistake(NamedTuple):
    text: str
    trainees: list[str]


@dataclass(eq=False)
class Assignment:
    """A lesson in a mode. Its runs meet the same troubles, so that their scores compare."""

    scenario: Scenario
    mode: Mode
    troubles: list[Trouble] = field(default_factory=list)
    runs: list[ClassRun] = field(default_factory=list)

    @property
    def title(self) -> str:
        return f"{self.scenario.name} · {_(self.mode)}"

    def debriefs(self) -> dict[str, Debrief]:
        """One for each trainee, by name: of the latest run that arrived, or else of the latest."""
        chosen: dict[str, Debrief] = {}
        for trainee, _number, debrief, *_rest in self.runs:
            before = chosen.get(trainee)
            if debrief and (debrief.outcome.arrived or not (before and before.outcome.arrived)):
                chosen[trainee] = debrief
        return {name: chosen[name] for name in sorted(chosen, key=str.casefold)}

    def common_mistakes(self) -> list[CommonMistake]:
        """Those that most people made come first. A trainee counts once, over all attempts."""
        made: defaultdict[str, set[str]] = defaultdict(set)
        for run in self.runs:
            for text in run.mistakes_in_words():
                made[text].add(run.trainee)
        found = (CommonMistake(text, sorted(who, key=str.casefold)) for text, who in made.items())
        return sorted(found, key=lambda mistake: (-len(mistake.trainees), mistake.text))
