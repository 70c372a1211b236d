"""A run as training: the session with a mode, an instructor, a log and a record around it."""

import math
from functools import cached_property

from advisor.base.units import KMH
from advisor.link.messages import PutBack
from advisor.model.events import Change, Delay, ScriptedEvent, SensorFault
from advisor.model.in_force import late_events
from advisor.model.kinds import kind_of
from advisor.model.line import Restriction
from advisor.model.loading import AS_BOOKED, Loading
from advisor.model.rail import Rail
from advisor.model.regime import Regime
from advisor.model.scenario import Scenario
from advisor.onboard.advice import Sample, Status
from advisor.onboard.thresholds import MISSED
from advisor.predict.schedule import BookedLeg
from advisor.run.changes import frame_of
from advisor.run.session import Session
from advisor.run.state import Moment
from advisor.training.debrief import Debrief, debrief_of
from advisor.training.header import Header
from advisor.training.instructor import Lever, change_for
from advisor.training.keeper import Keeper
from advisor.training.log import Log, RunLog
from advisor.training.mode import Mode
from advisor.training.words import of_brake
from advisor.words.language import _, later
from advisor.words.measures import shown

HELP_TIME = 15.0
"""Seconds for which practice shows the advice, when asked and after a mistake."""
NOTICE_TIME = 12.0
SLOWEST_HOLD = 5 * KMH
OFF_TIME = 20.0
"""Seconds early, or late beyond what is excused, that practice mode counts as a mistake."""


class Exercise:
    """What the cab drives. `step` and `debrief` may block, so it calls them from a worker.

    With `owns_time`, each `step` advances a built-in train or a record, so the caller sets the
    pace. A replay can change nothing, and ends with the `recorded` debrief, if given.
    """

    def __init__(
        self,
        session: Session,
        header: Header,
        keeper: Keeper | None = None,
        *,
        owns_time: bool = True,
        is_replay: bool = False,
        recorded: Debrief | None = None,
    ) -> None:
        self._recorded = recorded
        self.session, self.keeper, self.controls = session, keeper, session.controls
        self.mode, self.owns_time = header.mode, owns_time
        self.header, self._is_replay = header, is_replay
        self._log = Log(session.advisor)
        self._learning = session.advisor.learning
        self._events = [*header.scenario.events, *late_events(header.scenario)]
        self._loading, self._learned = header.scenario.real_train, AS_BOOKED
        self._brake = 1.0
        self._moment: Moment | None = None
        self._time, self._helped_until = session.start_time, -math.inf
        lesson = header.scenario.lesson
        self._notice = _(lesson.goal) if lesson else ""
        self._notice_until, self._is_joined = 0.0, False
        self._booked: tuple[BookedLeg, ...] = ()
        self._booked_for: object = None
        self.warnings: list[str] = []
        """Remarks on where the train was joined, and on the clock."""
        session.on_moment += [self._log.add, self._observe]
        if keeper:
            self.keep(keeper)
        if owns_time:
            self._make_changes([event for event in self._events if event.is_from_the_start])

    def keep(self, keeper: Keeper) -> None:
        """Before the first step."""
        self.keeper = keeper
        if keeper.recorder:
            self.session.tap = keeper.recorder.write

    @property
    def scenario(self) -> Scenario:
        return self.session.advisor.scenario

    @property
    def finished(self) -> bool:
        return self.session.finished

    @property
    def link_state(self) -> str:
        return _("replay") if self._is_replay else self.session.link_state

    @property
    def shows_advice(self) -> bool:
        if self._is_replay or self.mode in (Mode.GUIDED, Mode.DEMO):
            return True
        return self.mode is Mode.PRACTICE and self._time < self._helped_until

    @property
    def hides_route(self) -> bool:
        return self.mode is Mode.ROUTE and not self._is_replay

    @property
    def booked_legs(self) -> tuple[BookedLeg, ...]:
        """Each with the time at which it is due, even if that comes from the margin."""
        if self._booked_for != (booked_for := (self.scenario, self._is_joined)):
            itinerary = self.session.advisor.itinerary
            legs = enumerate(itinerary.booked_legs)
            self._booked_for = booked_for
            self._booked = tuple(leg._replace(arrival=itinerary.window(n)) for n, leg in legs)
        return self._booked

    @property
    def notice(self) -> str:
        """The lesson's goal at the start, what has just changed, or trouble with the record."""
        if self._time < self._notice_until:
            return self._notice
        return self.keeper.trouble if self.keeper else ""

    @property
    def log(self) -> RunLog:
        return self._log.so_far()

    @cached_property
    def debrief(self) -> Debrief:
        """Ends the run, wherever the train is."""
        debrief = self._recorded or debrief_of(self.header, self.log, self.session.outcome())
        if self.keeper:
            self.keeper.close(debrief)
        return debrief

    def step(self) -> Moment | None:
        return self.session.step() or (None if self.owns_time else self.session.silence.reckoned())

    def ask_for_advice(self) -> None:
        self._helped_until = self._time + HELP_TIME

    def restart_leg(self) -> None:
        if self._is_replay or not self.owns_time:
            self._say(_("Only the built-in train can restart a leg"))
        elif self.mode is Mode.EXAM:
            self._say(_("A leg cannot be restarted in an exam"))
        else:
            self.controls.handle = kind_of(self.scenario.train).parked_handle
            self.controls.emergency, self.controls.held_speed = False, None
            self.session.inject(PutBack(0, self.session.advisor.journey.booked.origin.post))

    def hold_speed(self) -> None:
        """On at the present speed, or off again with the handle at coast."""
        controls, moment = self.controls, self._moment
        is_fitted = self.scenario.speed_hold and kind_of(self.scenario.train).can_hold_speed
        if controls.held_speed is not None:
            controls.held_speed, controls.handle = None, 0.0
        elif not is_fitted or controls.driver:
            self._say(_("There is no speed hold on this run"))
        elif moment and moment.sample.speed >= SLOWEST_HOLD and not controls.emergency:
            unit = shown().speed.size
            controls.held_speed = round(moment.sample.speed / unit) * unit

    def schedule(self, event: ScriptedEvent) -> None:
        """Adds to the scenario's own events. From any thread."""
        self._events.append(event)

    def has_met(self, event: ScriptedEvent) -> bool:
        """For one that was scheduled."""
        return event not in self._events

    def pull(self, lever: Lever) -> Change | None:
        """Returns the trouble, if it could be made."""
        if self._is_replay or self._moment is None:
            return None
        if change := change_for(lever, self._moment, self._loading):
            self._make(change)
        else:
            self._say(_("There is no room for that in the rest of the run"))
        return change

    def _make(self, change: Change) -> None:
        self.session.inject(frame_of(change))
        match change:
            case Restriction():
                posts = self.scenario.line.posts
                place = posts.label(min(map(posts.position, (change.from_post, change.to_post))))
                speed = shown().speed.text(change.limit)
                self._say(_("New restriction: {speed} at {place}", speed=speed, place=place))
            case Rail():
                self._say(_("The rail is now {rail}", rail=_(change.name)))
            case Delay():
                self._say(_("Departure is held for {seconds} s", seconds=round(change.seconds)))
            case Loading():
                self._loading = change
                self._log.surprises.expect_one()
            case SensorFault():
                pass  # the trainee is to find that out from the cab

    def _say(self, notice: str) -> None:
        self._notice, self._notice_until = notice, self._time + NOTICE_TIME

    def _observe(self, moment: Moment) -> None:
        if (time := moment.sample.time) < self._time:
            self._helped_until = self._notice_until = -math.inf
        self._moment, self._time = moment, time
        if not self._log.legs:
            return
        if not self._is_joined:
            self._is_joined = True
            self._tell_of_start(moment.sample)
        if self._events:
            self._make_changes([event for event in self._events if self._is_due(event, moment)])
        if (learned := self._learning.in_use) != self._learned:
            self._learned = learned
            mass, resistance = (round(100 * factor) for factor in learned[:2])
            text = later("Learned: mass {mass}%, resistance {resistance}% of the booked train's")
            self._say(_(text, mass=mass, resistance=resistance) if self.shows_advice else "")
        if (brake := self._learning.brake.factor) != self._brake:
            self._brake = brake
            self._say(of_brake(brake) if self.shows_advice else "")
        if self.mode is Mode.PRACTICE and self._is_mistake(moment):
            self.ask_for_advice()

    def _make_changes(self, events: list[ScriptedEvent]) -> None:
        for event in events:
            self._events.remove(event)
            self._make(event.change)

    def _tell_of_start(self, sample: Sample) -> None:
        scenario = self.header.scenario
        start, label = scenario.position(scenario.timetable.calls[0]), scenario.line.posts.label
        if abs(sample.position - start) > MISSED:
            text = later("Joined at {place}; the run starts at {start}")
            self.warnings.append(_(text, place=label(sample.position), start=label(start)))
        if self.session.clock.remark:
            self.warnings.append(self.session.clock.remark)
        if self.warnings:
            self._say(". ".join(self.warnings))

    def _is_due(self, event: ScriptedEvent, moment: Moment) -> bool:
        posts = self.scenario.line.posts
        is_past = event.post is None or moment.truth.position >= posts.position(event.post)
        return is_past and (event.time is None or self._time >= event.time)

    def _is_mistake(self, moment: Moment) -> bool:
        advice, leg = moment.advice, self._log.legs[-1]
        is_off_time = not -OFF_TIME < advice.delay < leg.excused + OFF_TIME
        is_stranded = (
            moment.sample.speed == 0
            and self._time > self.session.advisor.journey.departure + HELP_TIME
        )
        return (
            advice.status >= Status.OVERSPEED
            or bool(advice.alert)
            or (advice.now.regime is not Regime.STAND and (is_off_time or is_stranded))
        )
