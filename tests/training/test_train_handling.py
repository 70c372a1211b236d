from advisor.model.levers import Levers
from tests.training.trainee import debrief, told

DESCENT = "lesson-9-descent"


def test_releasing_too_early_is_named():
    released = Levers(-8).handle
    result = debrief(DESCENT, lambda t, x, v: released if 1900 < x < 2000 else None, until=420)
    assert "released too early at km 1.9" in told(result)


def test_notching_too_fast_is_named_with_its_remedy():
    result = debrief(DESCENT, lambda t, x, v: 0.625 if 0 < t < 20 else None)
    assert told(result) == "notched too fast at km 0.0: 5 notches within 4 s"
    assert "one notch at a time" in result.next_time


def test_a_run_in_is_named():
    def errs(time, position, speed):
        return 1.0 if 20 < position < 60 else -1.0 if 60 <= position < 110 else None

    assert "a run-in of the slack" in told(debrief(DESCENT, errs, until=100))
