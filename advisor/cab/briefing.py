"""What the advice panel says, apart from how it is laid out."""

import math
from typing import NamedTuple

from advisor.base.units import KMH
from advisor.cab import wording
from advisor.cab.drawing.grid import Span
from advisor.cab.drawing.ink import Ink
from advisor.cab.inks import REGIME_INKS
from advisor.cab.view import View, levers_held, to_the_mark
from advisor.model.levers import Levers
from advisor.model.regime import Regime
from advisor.onboard.advice import Advice
from advisor.run.state import Moment
from advisor.training.mode import Mode
from advisor.words.language import _
from advisor.words.measures import shown

_NEAR_THE_MARK = 300.0
_MARK_IN_SIGHT = 100.0
_BAR_STEPS = 60
_STANDING = 0.5 * KMH
_COUNTDOWN_SHOWN = 30.0
_BRAKING_SHOWN = 1000.0


class Briefing(NamedTuple):
    word: str
    ink: Ink
    reason: str
    figure: str = ""
    unit: str = ""
    outlook: tuple[Span, ...] = ()
    """What comes next, and when."""
    remaining: float | None = None
    """The share of the countdown bar that is left."""
    remaining_ink: Ink = Ink.MUTED
    aside: tuple[str, str] | None = None
    """A second figure and its caption, for a panel with room."""
    handle: str = ""
    mark: str = ""
    alert: str = ""
    prompt: str = ""


def brief(view: View) -> Briefing:
    moment, none = view.live, wording.word(Regime.NONE)
    if moment is None:
        if view.moment is None and view.demand:
            return Briefing(_("READY"), Ink.KEY, view.notice, prompt=view.demand)
        if view.moment is None:
            why = view.link_state and _("No sample yet: {why}", why=view.link_state)
            return Briefing(_("WAITING"), Ink.MUTED, why)
        return Briefing(none, Ink.MUTED, _("No samples are coming: {why}", why=view.link_state))
    now, to_go = moment.advice.now, to_the_mark(moment)
    if now.regime is Regime.NONE:
        briefing = Briefing(none, Ink.MUTED, _("Advice is withdrawn: {why}", why=now.reason))
    elif now.regime is Regime.STAND:
        briefing = _standing(moment, view.shows_advice)
    elif not view.shows_advice:
        briefing = _limits_only(moment, view)
    elif now.regime is Regime.BRAKE:
        briefing = _braking(moment)
    else:
        briefing = _running(moment)
    sighted = _MARK_IN_SIGHT if view.hides_route else _NEAR_THE_MARK
    near = to_go < sighted and now.regime is not Regime.NONE
    marks = _prediction(view, moment), wording.mark(to_go) if near else ""
    handle = None if moment.advice.levers else view.advised_handle
    left = briefing.remaining
    alert = (moment.advice.alert if view.shows_advice else "") or view.notice
    return briefing._replace(
        remaining=left and round(max(0.0, min(1.0, left)) * _BAR_STEPS) / _BAR_STEPS,
        handle="" if handle is None else wording.handle(handle),
        mark=" · ".join(filter(None, marks)),
        alert="" if view.demand else alert,
        prompt=_prompt(view, moment),
    )


def _prediction(view: View, moment: Moment) -> str:
    advice = moment.advice
    if advice.overshoot is None or not view.shows_advice:
        return ""
    return wording.overshoot(advice.overshoot, is_stop=wording.is_stop(advice.now))


def _limits_only(moment: Moment, view: View) -> Briefing:
    advice = moment.advice
    far = wording.distance(to_the_mark(moment))
    reason = _("{name} in {far}", name=advice.stop.name, far=far)
    if view.hides_route:
        reason = _("Drive from memory.")
    hint = (Span("a ", Ink.KEY), Span(_("shows the advice"), Ink.MUTED))
    return Briefing(
        _("LIMIT"),
        Ink.LIMIT,
        reason,
        wording.speed(advice.limit),
        shown().speed.symbol,
        hint if view.mode is Mode.PRACTICE else (),
    )


def _running(moment: Moment) -> Briefing:
    advice = moment.advice
    now, following = advice.now, advice.next
    target = wording.speed(now.target_speed)
    briefing = Briefing(
        wording.word(now.regime), REGIME_INKS[now.regime], now.reason, target, shown().speed.symbol
    )
    if now.load < 1:
        aim = f"{wording.action(now)}: {now.reason}"
        briefing = briefing._replace(figure=wording.load(now), unit="", reason=aim)
    if following.regime is Regime.NONE:
        return briefing
    ink, far = REGIME_INKS[following.regime], wording.distance(advice.distance)
    when = _(" in {far}, {time}", far=far, time=wording.duration(advice.countdown))
    soon = advice.countdown < _COUNTDOWN_SHOWN
    caption = _("s to {action}", action=wording.word(following.regime))
    return briefing._replace(
        outlook=(
            Span(_("then ")),
            Span(wording.action(following), ink),
            Span(when),
            *_after(advice),
        ),
        remaining=advice.countdown / _COUNTDOWN_SHOWN if soon else 1.0,
        remaining_ink=ink if soon else Ink.FAINT,
        aside=(str(max(round(advice.countdown), 0)), caption) if soon else None,
    )


def _after(advice: Advice) -> tuple[Span, ...]:
    """What follows a short next instruction, which would otherwise come with little notice."""
    if advice.after_next is None or advice.countdown >= _COUNTDOWN_SHOWN:
        return ()
    regime = advice.after_next.regime
    return Span(" > "), Span(wording.word(regime), REGIME_INKS[regime])


def _braking(moment: Moment) -> Briefing:
    advice = moment.advice
    figure, unit = wording.distance_parts(advice.distance)
    target = wording.speed(advice.now.target_speed)
    then = ""
    if advice.next.regime is not Regime.NONE:
        action, time = wording.word(advice.next.regime), wording.duration(advice.countdown)
        then = _(", then {action} in {time}", action=action, time=time)
    briefing = Briefing(
        wording.word(Regime.BRAKE),
        Ink.BRAKE,
        advice.now.reason,
        # The root spreads out the last metres, where a stop is made or missed.
        remaining=math.sqrt(max(advice.distance, 0.0) / _BRAKING_SHOWN),
        remaining_ink=Ink.BRAKE,
    )
    if wording.is_stop(advice.now):
        briefing = briefing._replace(
            outlook=(Span(_("to a stop in {far}", far=f"{figure} {unit}") + then),)
        )
        # The unit is as large as the figure, which must not be taken for a speed.
        if unit == shown().near.symbol:
            return briefing._replace(figure=f"{figure}{unit[0]}")
        return briefing._replace(figure=figure, unit=unit)
    to_go = Span(f" {figure} {unit} ", Ink.BRAKE, filled=True)
    return briefing._replace(
        figure=target,
        unit=shown().speed.symbol,
        outlook=(to_go, Span(_(" to {speed}", speed=f"{target} {shown().speed.symbol}") + then)),
        aside=(figure, _("{unit} to go", unit=unit)),
    )


def _standing(moment: Moment, shows_advice: bool) -> Briefing:
    advice = moment.advice
    briefing = Briefing(wording.word(Regime.STAND), REGIME_INKS[Regime.STAND], advice.now.reason)
    if advice.next.regime in (Regime.STAND, Regime.NONE) or not math.isfinite(advice.countdown):
        return briefing
    seconds = max(math.ceil(advice.countdown), 0)
    ink = REGIME_INKS[advice.next.regime]
    depart = Span(_("depart in {time}", time=wording.duration(seconds)))
    then = Span(", " + _("then ")), Span(wording.action(advice.next), ink)
    return briefing._replace(
        figure=str(seconds if seconds < 100 else round(seconds / 60)),
        unit="s" if seconds < 100 else "min",
        outlook=(depart, *then) if shows_advice else (depart,),
        remaining=advice.countdown / _COUNTDOWN_SHOWN,
        remaining_ink=ink,
    )


def _prompt(view: View, moment: Moment) -> str:
    """Which key to press, for a driver who may not know."""
    advice = moment.advice
    if view.demand:
        return view.demand
    if view.paused:
        return _("Paused: press p to go on")
    if view.emergency:
        return _("Emergency brake: on until the train stands")
    if not moment.has_handle:
        return ""
    if advice.levers:
        return _lever_prompt(view, advice.levers)
    if view.notice or view.scripted or view.handle > 0 or moment.sample.speed > _STANDING:
        return ""
    if advice.now.regime is Regime.STAND and advice.next.regime is Regime.POWER:
        return _("At 0, press f (full power) to move off")
    if advice.now.regime in (Regime.POWER, Regime.HOLD):
        return _("Press f (full power) or hold ↑ to move off")
    return ""


def _lever_prompt(view: View, advised: Levers) -> str:
    held = levers_held(view.handle, view.moment)
    if not view.shows_advice or view.scripted:
        return ""
    if held.reduction_psi and not advised.reduction_psi:
        return _("Release with v, then {lever}", lever=wording.lever(advised))
    # A reduction cannot be eased, so one that is too great stays.
    needs_air = advised.reduction_psi > held.reduction_psi
    if not needs_air and advised.notch == held.notch:
        return ""
    return f"{'↓' if needs_air or advised.notch < held.notch else '↑'} {wording.lever(advised)}"
