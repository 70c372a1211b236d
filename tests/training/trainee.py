"""A trainee who follows the advice, except where a test makes him err."""

import json
from datetime import datetime

from advisor import Advisor, load_scenario
from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.run.controls import Driver
from advisor.training.exercise import Exercise
from advisor.training.header import FORMAT, Header
from advisor.training.keeper import Keeper
from advisor.training.mode import Mode
from advisor.training.scenario_json import SCENARIO


def exercise_of(scenario, errs=None, mode=Mode.GUIDED, record=None, name="Ana"):
    """`errs(time, position, speed)` gives a handle, or None to follow the advice."""
    scenario = load_scenario(scenario) if isinstance(scenario, str) else scenario
    follows = scripted_driver("follow", scenario, 1, None).hands

    def hands(time, position, speed, advice):
        handle, wrong = follows(time, position, speed, advice), errs and errs(time, position, speed)
        return handle if wrong is None else wrong

    session = simulated_session(Advisor(scenario), Driver(hands), 0)
    header = Header(scenario, name, mode, datetime(2030, 1, 1, 9), session.start_time)
    return Exercise(session, header, record and Keeper(header, record))


def drive(exercise, until=3000):
    """The moments up to the end, or to that time."""
    moments = []
    while not exercise.finished and (not moments or moments[-1].sample.time < until):
        moments.append(exercise.step())
    return moments


def debrief(*args, until=3000, **options):
    exercise = exercise_of(*args, **options)
    drive(exercise, until)
    return exercise.debrief


def recorded(scenario):
    """As a record gives it back."""
    return SCENARIO.read(json.loads(json.dumps(SCENARIO.write(scenario))), FORMAT)


def told(result):
    return " | ".join(remark.text for remark in result.moments)
