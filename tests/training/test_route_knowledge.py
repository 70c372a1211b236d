"""The places that are missed from memory, and the score of a run that is under way."""

from pathlib import Path

import pytest

from advisor.onboard.advice import Status
from advisor.training import words
from advisor.training.faults import Mistake
from advisor.training.mode import Mode
from advisor.training.record import read_record
from advisor.training.scoreboard import Scoreboard
from tests.cli.running import advisor, advisor_json
from tests.training.trainee import debrief, drive, exercise_of


def forgets_the_restriction(time, position, speed):
    return 0.3 if 2600 < position < 3350 else None


def test_a_driver_who_knows_the_route_misses_nothing():
    result = debrief("lesson-2-restriction", mode=Mode.ROUTE)
    assert result.missed == ()
    assert "no place was missed" in words.missed(result)[0]


@pytest.mark.parametrize(
    ("errs", "told"),
    [
        (forgets_the_restriction, "km 3.4: braked late for the limit of 30"),
        (lambda t, x, v: 1.0 if 3560 < x < 3680 else None, "km 3.4: ran at"),
        (lambda t, x, v: 0.3 if x > 4300 and v > 1 else None, "km 5.0: overran the stop at Lagoa"),
    ],
)
def test_each_place_is_listed_once(errs, told):
    (place,) = debrief("lesson-2-restriction", errs, mode=Mode.ROUTE).missed
    assert str(place.phrase).startswith(told)


@pytest.mark.parametrize("gives_up", [True, False])
def test_a_warning_for_a_signal_is_no_missed_place(gives_up):
    warned = []
    run = exercise_of(
        "lesson-7-signals", lambda t, x, v: None if warned or t < 0 else 1.0, Mode.ROUTE
    )
    while not warned:
        advice = run.step().advice
        warned += [advice] * (advice.status >= Status.WARNING)
    assert "signal" in advice.alert + advice.now.reason
    if not gives_up:
        drive(run)
    assert run.debrief.missed == ()


def test_the_list_is_kept_in_the_record_and_shown_everywhere(tmp_path):
    record, page = tmp_path / "a.run", tmp_path / "a.html"
    result = debrief("lesson-2-restriction", forgets_the_restriction, Mode.ROUTE, record)
    assert read_record(record).debrief.missed == result.missed
    (place,) = advisor_json("debrief", record)["missed_places"]
    assert place["km"] == 3.4
    assert place["text"] in advisor("debrief", record, "--html", page).stdout
    assert place["text"] in Path(page).read_text("utf-8")
    assert debrief("lesson-2-restriction", forgets_the_restriction).missed == ()


def test_the_live_score_starts_full_and_ends_as_the_debrief_does():
    run = exercise_of("lesson-1-stop", lambda t, x, v: 0.6 if 400 < x < 780 else None)
    board, scores = Scoreboard(run.header), []
    for until in (5, 110, 3000):
        drive(run, until)
        board.update(run.log, run.session.outcome())
        scores.append(board.score)
    assert scores[0] == 100 > scores[1] >= scores[2]
    assert scores[2] == pytest.approx(run.debrief.score, abs=0.11)
    assert (Mistake.OVERRUN, "Fonte") in set(board.mistakes())
