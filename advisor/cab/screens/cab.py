"""The driving screen: shows the dashboard, takes keys and pointing, and keeps the run stepping."""

import asyncio
import math
import time
from typing import ClassVar, TypeVar

from textual.binding import BindingType
from textual.events import MouseDown, MouseEvent, MouseMove
from textual.geometry import Size

from advisor.analysis.ghost import Ghost
from advisor.cab.bell import Bell
from advisor.cab.canvas import Canvas, InkedRow
from advisor.cab.dashboard import Dashboard, Pane
from advisor.cab.keys import Facility, bindings
from advisor.cab.pace import SPEED_UPS
from advisor.cab.screens.help import HelpScreen
from advisor.cab.stepper import Frame, Stepper
from advisor.cab.trail import Trail
from advisor.cab.view import View, levers_held, without_forewarning
from advisor.cab.widgets.ahead import DEFAULT_SPAN, SPANS
from advisor.cab.widgets.footer import FooterPanel
from advisor.model.kinds import kind_of
from advisor.model.levers import Levers
from advisor.training.exercise import Exercise
from advisor.training.instructor import Lever
from advisor.training.mode import Mode
from advisor.words.language import _

Choice = TypeVar("Choice")
_NOTCHES = 10
_SECOND_TAP = 3.0
"""Seconds within which a second tap ends the run."""


class CabScreen(Canvas):
    """`withheld` takes away facilities that the run would otherwise give its driver."""

    BINDINGS: ClassVar[list[BindingType]] = bindings()

    def __init__(
        self,
        run: Exercise,
        bell: bool = False,
        ghost: Ghost | None = None,
        withheld: frozenset[Facility] = frozenset(),
    ) -> None:
        super().__init__()
        self._run, self._bell, self._ghost = run, Bell(bell), ghost
        self._kind = kind_of(run.scenario.train)
        self._facilities = _facilities_of(run) - withheld
        self._dashboard = Dashboard()
        self._stepper = Stepper(run, self.post_message)
        self._frame = Frame(None, [], stale=False, scripted=False)
        self._trail = Trail()
        self._span = DEFAULT_SPAN
        self._paused = self._covered = self._shows_timetable = self._is_too_small = False
        self._held_for = ""
        self._link_state = "" if run.owns_time else run.link_state
        self._dragged: Pane | None = None
        self._quit_tapped = -math.inf

    def rows(self, size: Size) -> list[InkedRow]:
        return self._dashboard.rows(self.view(), size)

    def on_mount(self) -> None:
        self._update()
        self.run_worker(self._stepper.work, thread=True)

    async def on_unmount(self) -> None:
        # The command reads the run's outcome next, so no step may still be under way.
        await asyncio.to_thread(self._stepper.stop)

    def hold(self, reason: str) -> None:
        """Makes the run wait, and tells the driver why. No reason lets it go on."""
        self._held_for = reason
        self._update()

    def on_resize(self) -> None:
        self._is_too_small = not self._dashboard.fits(self.size)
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
        # A train that we hold is silent, and that is no fault of the link.
        if frame.samples or frame.stale or not self._run.owns_time:
            self._link_state = self._run.link_state
        for sample in frame.samples:
            self._trail.add(sample)
            if self._ghost:
                self._ghost.follow(sample.time, sample.position, sample.speed)
        if frame.moment and self._bell.is_due(frame.moment.advice) and self._run.shows_advice:
            self.app.bell()
        self._update()
        self._stepper.drawn()

    async def on_mouse_down(self, event: MouseDown) -> None:
        pane = self._dashboard.pane_at(event.screen_offset)
        self._dragged = pane if pane and isinstance(pane.panel, FooterPanel) else None
        await self._act_on_pointing(self._action_at(pane, event))

    async def on_mouse_move(self, event: MouseMove) -> None:
        if event.button:
            await self._act_on_pointing(self._action_at(self._dragged, event))

    def on_mouse_up(self) -> None:
        self._dragged = None

    def on_mouse_scroll_up(self) -> None:
        self.action_notch(1)

    def on_mouse_scroll_down(self) -> None:
        self.action_notch(-1)

    def _action_at(self, pane: Pane | None, event: MouseEvent) -> str | None:
        if pane is None:
            return None
        return pane.panel.action_at(event.screen_x - pane.inside.x, self.view(), pane.inside.size)

    async def _act_on_pointing(self, action: str | None) -> None:
        # A finger slips more easily than a key, and this cannot be undone.
        if action == "give_up" and not self._awaits_second_tap():
            self._quit_tapped = time.monotonic()
        elif action:
            await self.run_action(action)

    def _awaits_second_tap(self) -> bool:
        return time.monotonic() < self._quit_tapped + _SECOND_TAP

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
        self._paused = Facility.TIME in self._facilities and not self._paused
        self._update()

    def action_speed_up(self, steps: int) -> None:
        if Facility.TIME in self._facilities:
            pace = self._stepper.pace
            pace.speed_up = _along(SPEED_UPS, pace.speed_up, steps)
            self._update()

    def action_zoom(self, steps: int) -> None:
        self._span = _along(SPANS, self._span, steps)
        self._update()

    def action_timetable(self) -> None:
        self._shows_timetable = not self._shows_timetable
        self._update()

    def action_advice(self) -> None:
        self._run.ask_for_advice()
        self._update()

    def action_restart(self) -> None:
        self._run.restart_leg()
        self._update()

    def action_lever(self, name: str) -> None:
        if Facility.TROUBLE in self._facilities:
            self._run.pull(Lever(name))
            self._update()

    def action_toggle_bell(self) -> None:
        self._bell.is_on = not self._bell.is_on
        if self._bell.is_on:
            self.app.bell()

    def action_give_up(self) -> None:
        self._stepper.gives_up = True

    def action_help(self) -> None:
        self.app.push_screen(HelpScreen(self._facilities), self._act_on_pointing)

    def _update(self) -> None:
        # Nobody should have to drive a train that they cannot see.
        is_unseen = self._is_too_small or (self._covered and Facility.TIME in self._facilities)
        self._stepper.held = self._paused or is_unseen or bool(self._held_for)
        self.redraw()

    def view(self) -> View:
        run, frame, moment = self._run, self._frame, self._frame.moment
        question = _("Tap it again to end the run") if self._awaits_second_tap() else ""
        return View(
            scenario=moment.scenario if moment else run.scenario,
            moment=without_forewarning(moment) if moment and run.hides_route else moment,
            stale=frame.stale,
            trail=self._trail,
            link_state=self._link_state,
            handle=moment.handle if moment and frame.scripted else run.controls.handle,
            scripted=frame.scripted,
            emergency=run.controls.emergency,
            facilities=self._facilities,
            paused=self._paused,
            speed_up=self._stepper.pace.speed_up,
            mode=run.mode,
            shows_advice=run.shows_advice,
            notice=run.notice,
            span=self._span,
            ghost=self._ghost,
            held_speed=run.controls.held_speed,
            booked_legs=run.booked_legs,
            shows_timetable=self._shows_timetable,
            hides_route=run.hides_route,
            demand=self._held_for or question,
        )


def _facilities_of(run: Exercise) -> frozenset[Facility]:
    kind = kind_of(run.scenario.train)
    has = {
        Facility.TIME: run.owns_time,
        Facility.TROUBLE: True,
        Facility.AIR_BRAKE: kind.has_levers,
        Facility.SPEED_HOLD: run.scenario.speed_hold and kind.can_hold_speed,
        Facility.ADVICE_ON_REQUEST: run.mode is Mode.PRACTICE,
    }
    return frozenset(facility for facility in Facility if has[facility])


def _along(choices: tuple[Choice, ...], current: Choice, steps: int) -> Choice:
    return choices[min(max(choices.index(current) + steps, 0), len(choices) - 1)]
