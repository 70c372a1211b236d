"""Pacing, and the flow of frames from the worker."""

import queue
import threading

import pytest

from advisor.cab.pace import Pacer
from advisor.cab.stepper import Finished, Frame, Stepper
from tests.cab.fakes import FakeRun


@pytest.mark.parametrize("speed_up", [0.5, 1.0, 8.0])
def test_simulated_time_follows_the_clock_despite_slow_steps_and_lost_samples(speed_up):
    pace, now = Pacer(), 100.0
    pace.speed_up = speed_up
    for step in range(100):
        now += pace.wait(now) + 0.002
        pace.stepped(None if 40 < step < 60 else step / 10, now)
    assert now + pace.wait(now) - 100 == pytest.approx(10 / speed_up, abs=0.01)


def test_time_lost_in_a_pause_is_not_made_up():
    pace, now = Pacer(), 60.0
    pace.stepped(0.0, 0.0)
    for step in range(1, 11):
        pace.stepped(step / 10, now)
        now += pace.wait(now)
    assert now > 60.7


def test_a_slow_screen_gets_no_backlog_and_loses_no_sample():
    class ShortRun(FakeRun):
        def step(self):
            self.finished = self.steps == 59
            return super().step()

    messages = []
    Stepper(ShortRun(owns_time=False), messages.append).work()
    first, last, _ = messages
    assert [type(message) for message in messages] == [Frame, Frame, Finished]
    assert len(first.samples) + len(last.samples) == 60


def test_a_held_run_is_drawn_but_not_stepped_and_stops_when_asked():
    run, messages = FakeRun(), queue.Queue()
    stepper = Stepper(run, messages.put)
    stepper.held = True
    worker = threading.Thread(target=stepper.work, daemon=True)
    worker.start()
    for _ in range(2):
        assert isinstance(messages.get(timeout=30), Frame)
        stepper.drawn()
    stepper.stop()
    worker.join(timeout=30)
    assert not worker.is_alive()
    assert run.steps == 0
