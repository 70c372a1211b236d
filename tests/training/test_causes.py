"""The excess energy by cause, what to do next time, and what was learned."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from advisor.base.units import KMH, KWH
from advisor.cab.debrief_sheet import WHOLE_HEIGHT, draw_debrief, draw_details, draw_whole_debrief
from advisor.cab.drawing.grid import TextGrid
from advisor.model.loading import Loading
from advisor.onboard.learning import Learned
from advisor.report.debrief_page import debrief_page
from advisor.training import words
from advisor.training.deviations import WasteCause
from advisor.training.log import Findings
from advisor.training.summary import summary
from tests.builders import make_line, make_scenario
from tests.run.devices import Train, mapped, obeys, receiver, run
from tests.training.trainee import drive, exercise_of

CLIMB = make_scenario(make_line(4500, limits=[(0, 100)], gradients=[(0, 10)]), margin=0.5)
"""Its plan has a long hold."""
SCENARIOS = {
    WasteCause.LATE_COASTING: "lesson-3-coasting",
    WasteCause.HIGH_SPEED: make_scenario(make_line(1800, limits=[(0, 50)]), "udd450", margin=0.03),
}
ERRORS = {
    WasteCause.LATE_COASTING: lambda t, x, v: 1.0 if 5300 < x < 6900 else None,
    WasteCause.HIGH_SPEED: lambda t, x, v: 0.6 if 400 < x < 1000 else None,
    WasteCause.NEEDLESS_BRAKING: lambda t, x, v: -0.6 if 1500 < x < 1650 else None,
    WasteCause.UNEVEN_HOLDING: lambda t, x, v: (
        (0.6 if t % 8 < 5 else -0.3) if 600 < x < 3000 else None
    ),
    WasteCause.LOW_SPEED: lambda t, x, v: min(7 - v, 1) / 2 if 100 < x < 900 else None,
}
SAYINGS = {
    "coasted": {"COAST"},
    "against the advice to brake": {"BRAKE"},
    "harder than advised": {"BRAKE"},
    "without need": {"POWER", "HOLD", "COAST"},
    "unevenly": {"HOLD"},
    "the advised speed": {"HOLD"},
    "more power": {"HOLD"},
    "less power": {"POWER"},
}


@cache
def driven(cause):
    exercise = exercise_of(SCENARIOS.get(cause, CLIMB), ERRORS[cause])
    return drive(exercise), exercise.debrief


def sheet(draw, debrief, width=80, height=23):
    grid = TextGrid(width, height)
    draw(grid, debrief)
    return "\n".join(grid.lines())


@pytest.mark.parametrize("cause", ERRORS)
def test_the_error_made_is_the_largest_cause_and_the_parts_add_up(cause):
    debrief = driven(cause)[1]
    excess = sum(leg.energy - leg.optimum for leg in debrief.legs)
    assert max(debrief.causes, key=debrief.causes.get) is cause
    assert sum(debrief.causes.values()) == pytest.approx(excess)
    assert min(debrief.causes.values()) >= 0
    result = summary(debrief)
    assert sum(result["excess_by_cause_kwh"].values()) == pytest.approx(result["excess_kwh"])
    assert result["excess_kwh"] == pytest.approx(excess / KWH, abs=0.006)


@pytest.mark.parametrize("cause", ERRORS)
def test_moments_agree_with_the_advice_that_was_on_show(cause):
    moments, debrief = driven(cause)
    shown = {moment.truth.position: moment.advice.now.regime.name for moment in moments}
    checked = [
        shown[remark.position] in regimes
        for remark in debrief.moments
        for saying, regimes in SAYINGS.items()
        if saying in remark.text
    ]
    assert checked
    assert all(checked)


def test_next_time_names_the_costliest_error():
    assert "advice is to coast" in words.next_time(driven(WasteCause.LATE_COASTING)[1])
    assert "brake only when advised" in words.next_time(driven(WasteCause.NEEDLESS_BRAKING)[1])


def test_the_handle_and_the_plans_energy_are_charted():
    moments, debrief = driven(WasteCause.NEEDLESS_BRAKING)
    speeds = debrief.speeds
    assert np.interp(1570, speeds.position, speeds.handle) == pytest.approx(-0.6)
    assert np.nanmax(speeds.plan_energy) == pytest.approx(
        max(moment.advice.plan_energy for moment in moments), rel=0.01
    )
    first, second = sheet(draw_debrief, debrief), sheet(draw_details, debrief)
    assert all(text in first for text in ("Next time", "over the optimum", "handle", "  kWh "))
    assert all(text in second for text in ("needless braking", "mass"))


@pytest.mark.parametrize("draw", [draw_debrief, draw_details, draw_whole_debrief])
def test_a_sheet_of_any_size_can_be_drawn(draw):
    debrief = driven(WasteCause.LATE_COASTING)[1]
    for width, height in ((1, 1), (30, 8), (40, 20), (200, WHOLE_HEIGHT)):
        assert 0 < len(sheet(draw, debrief, width, height).splitlines()) <= height


def test_what_was_learned_is_told_only_once_it_is_known():
    findings = Findings(Learned(1.25, 1.4, 0.024, 0.3), Loading(1.24), -2 * KMH, 1.8)
    debrief = replace(driven(WasteCause.LATE_COASTING)[1], findings=findings)
    text, learned = " ".join(words.learned(debrief)), summary(debrief)["learned"]
    for part in ("125% ± 3%", "resistance is not yet known", "124%", "2.0 km/h under", "1.8 s"):
        assert part in text
    assert (learned["mass_factor"], learned["mass_error"]) == (1.25, 0.03)
    assert (learned["resistance_factor"], learned["hold_error_kmh"]) == (None, -2)
    assert "125% ± 3%" in debrief_page(debrief)


def test_a_real_trains_halt_is_not_waste_and_its_force_is_said_to_be_estimated():
    def halts(time, position, speed, advice):
        return -0.45 if 60 < time < 190 else obeys(time, position, speed, advice)

    scenario = make_scenario(mapped(make_line(3000, limits=[(0, 65)])))
    debrief = run(scenario, Train(receiver(noise=1.5), halts))[0].debrief
    assert debrief.causes[WasteCause.NEEDLESS_BRAKING] == 0
    assert np.nanmin(debrief.speeds.handle) < -0.3
    text = sheet(draw_whole_debrief, debrief, height=WHOLE_HEIGHT)
    assert all(part in text for part in ("An estimated", "from the motion", "reported no handle"))


def test_a_run_faster_than_any_plan_is_not_called_driven_as_advised():
    exercise = exercise_of("lesson-1-stop", lambda t, x, v: 1.0 if 0 < t < 80 else None)
    drive(exercise)
    causes = exercise.debrief.causes
    assert exercise.debrief.outcome.interventions > 0
    assert causes[WasteCause.AS_ADVISED] < 0.1 * sum(causes.values())
    assert min(causes[WasteCause.LATE_COASTING], causes[WasteCause.HIGH_SPEED]) > 0
