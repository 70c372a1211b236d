"""Synthetic rides with a known motion, on the regional line."""

from dataclasses import replace
from functools import cache

import numpy as np

from advisor.analysis.ride import analyse_ride, both_directions
from advisor.files import assemble
from advisor.predict.planner import march, plan
from advisor.predict.route import Route
from tests.support.phone import PHONES, Truth, record


@cache
def run(first="Ribeira", last="Vale Verde", train="ute2240"):
    return assemble(line="regional", train=train, first=first, last=last)


def planned(scenario, margin=0.1, **options):
    """The ideal plan as a truth, or with no margin the type march."""
    made = (
        plan(replace(scenario, margin=margin), ideal=True, **options) if margin else march(scenario)
    )
    profile = made.profile
    time = np.arange(0, profile.time[-1] + 0.2, 0.1)
    speed = np.interp(time, profile.time, profile.speed)
    position = profile.position[0] + np.append(0, np.cumsum(speed[1:] + speed[:-1]) * 0.05)
    return Truth(time, position, speed, np.interp(time, profile.time, profile.energy))


def joined(first, second, wait=60.0):
    later = second._replace(
        time=second.time + first.time[-1] + wait, energy=second.energy + first.energy[-1]
    )
    return Truth(*np.hstack((first, later)))


def recorded(truth, scenario, phone="plain", seed=0):
    return record(truth, scenario.line, PHONES[phone], seed)


def analysed(ride, scenario=None):
    return analyse_ride(ride, both_directions(Route.of(scenario or run())))
