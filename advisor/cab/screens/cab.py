"""The driving screen: lays out the panels, takes the keys, and keeps the run stepping."""

import asyncio
from typing import ClassVar, TypeVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal
from textual.events import Resize
from textual.screen import Screen

from advisor.analysis.ghost import Ghost
from advisor.cab.bell import Bell
from advisor.cab.keys import bindings
from advisor.cab.pace import SPEED_UPS
from advisor.cab.screens.help import HelpScreen
from advisor.cab.stepper import Frame, Stepper
from advisor.cab.trail import Trail
from advisor.cab.view import View, levers_held
from advisor.cab.widgets.advice import AdvicePanel
from advisor.cab.widgets.ahead import DEFAULT_SPAN, SPANS, AheadPanel
from advisor.cab.widgets.footer import FooterPanel
from advisor.cab.widgets.header import HeaderPanel
from advisor.cab.widgets.hints import HintsPanel
from advisor.cab.widgets.long_train import LongTrainPanel
from advisor.cab.widgets.panel import Panel
from advisor.cab.widgets.speed import SpeedPanel
from advisor.cab.widgets.too_small import SMALLEST, TooSmall
from advisor.cab.widgets.traffic import TrafficPanel
from advisor.model.kinds import LONG_TRAIN, UNIT, kind_of
from advisor.model.levers import Levers
from advisor.training.exercise import Exercise
from advisor.training.instructor import Lever

Choice = TypeVar("Choice")
_NOTCHES = 10
_OWN_PANELS = {UNIT: [], LONG_TRAIN: [LongTrainPanel]}
_ROOMY_COLUMNS, _ROOMY_ROWS = 144, 36


class CabScreen(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = bindings()

    def __init__(self, run: Exercise, bell: bool = False, ghost: Ghost | None = None) -> None:
        super().__init__()
        self._run, self._bell, self._ghost = run, Bell(bell), ghost
        self._kind = kind_of(run.scenario.train)
        self._stepper = Stepper(run, self.post_message)
        self._frame = Frame(None, [], stale=False, scripted=False)
        self._trail = Trail()
        self._span = DEFAULT_SPAN
        self._paused = False
        self._covered = False

    def compose(self) -> ComposeResult:
        yield HeaderPanel()
        with Horizontal(id="desk"):
            yield SpeedPanel()
            yield AdvicePanel()
        with Horizontal(id="road"):
            yield AheadPanel()
            if self._run.scenario.traffic:
                yield TrafficPanel()
        yield from (panel() for panel in _OWN_PANELS[self._kind])
        yield FooterPanel()
        yield HintsPanel()
        yield TooSmall()

    def on_mount(self) -> None:
        self._update()
        self.run_worker(self._stepper.work, thread=True)

    async def on_unmount(self) -> None:
        # The command reads the run's outcome next, so no step may still be under way.
        await asyncio.to_thread(self._stepper.stop)

    def on_resize(self, event: Resize) -> None:
        width, height = event.size
        self.set_class(width >= _ROOMY_COLUMNS and height >= _ROOMY_ROWS, "roomy")
        self.set_class(width < SMALLEST.width or height < SMALLEST.height, "too-small")
        self._update()

    def on_screen_suspend(self) -> None:
        self._covered = True
        self._update()

    def on_screen_resume(self) -> None:
        self._covered = False
        self._update()

    def on_frame(self, frame: Frame) -> None:
        frame.stop()
        self._frame = frame
        for sample in frame.samples:
            self._trail.add(sample)
            if self._ghost:
                self._ghost.follow(sample.time, sample.position, sample.speed)
        if frame.moment and self._bell.is_due(frame.moment.advice) and self._run.shows_advice:
            self.app.bell()
        self._update()
        self._stepper.drawn()

    def action_notch(self, notches: int) -> None:
        handle = self._run.controls.handle
        if self._kind.has_levers:
            self.action_handle(self._levers().stepped(notches).handle)
        else:
            self.action_handle((round(handle * _NOTCHES) + notches) / _NOTCHES)

    def action_release(self) -> None:
        if self._kind.has_levers:
            self.action_handle(self._levers()._replace(reduction_psi=0).handle)

    def _levers(self) -> Levers:
        return levers_held(self._run.controls.handle, self._frame.moment)

    def action_handle(self, handle: float) -> None:
        self._run.controls.held_speed = None
        self._run.controls.handle = min(max(handle, -1.0), 1.0)
        self._update()

    def action_emergency(self) -> None:
        self._run.controls.emergency = True
        # Otherwise the train would set off again by itself as soon as it had stopped.
        self.action_handle(-1.0)

    def action_hold_speed(self) -> None:
        self._run.hold_speed()
        self._update()

    def action_pause(self) -> None:
        self._paused = self._run.owns_time and not self._paused
        self._update()

    def action_speed_up(self, steps: int) -> None:
        if self._run.owns_time:
            pace = self._stepper.pace
            pace.speed_up = _along(SPEED_UPS, pace.speed_up, steps)
            self._update()

    def action_zoom(self, steps: int) -> None:
        self._span = _along(SPANS, self._span, steps)
        self._update()

    def action_advice(self) -> None:
        self._run.ask_for_advice()
        self._update()

    def action_restart(self) -> None:
        self._run.restart_leg()
        self._update()

    def action_lever(self, name: str) -> None:
        self._run.pull(Lever(name))
        self._update()

    def action_toggle_bell(self) -> None:
        self._bell.is_on = not self._bell.is_on
        if self._bell.is_on:
            self.app.bell()

    def action_give_up(self) -> None:
        self._stepper.gives_up = True

    def action_help(self) -> None:
        self.app.push_screen(HelpScreen(self._run.owns_time))

    def _update(self) -> None:
        # Nobody should have to drive a train that they cannot see.
        self._stepper.held = self._paused or self._covered or self.has_class("too-small")
        run, frame, moment = self._run, self._frame, self._frame.moment
        view = View(
            scenario=moment.scenario if moment else run.scenario,
            moment=moment,
            stale=frame.stale,
            trail=self._trail,
            link_state=run.link_state,
            handle=moment.handle if moment and frame.scripted else run.controls.handle,
            scripted=frame.scripted,
            emergency=run.controls.emergency,
            owns_time=run.owns_time,
            paused=self._paused,
            speed_up=self._stepper.pace.speed_up,
            mode=run.mode,
            shows_advice=run.shows_advice,
            notice=run.notice,
            span=self._span,
            ghost=self._ghost,
            held_speed=run.controls.held_speed,
        )
        for panel in self.query(Panel):
            panel.show(view)


def _along(choices: tuple[Choice, ...], current: Choice, steps: int) -> Choice:
    return choices[min(max(choices.index(current) + steps, 0), len(choices) - 1)]
