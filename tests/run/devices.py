"""A train with crude physics of its own, which hears only the advice."""

import random
from dataclasses import replace

import numpy as np

from advisor import Advisor
from advisor.cli.training import header_of
from advisor.link.framer import Framer
from advisor.link.frames import encode
from advisor.link.messages import AdviceFrame, Odometry
from advisor.model.geography import METRES_PER_DEGREE, Geography
from advisor.model.regime import Regime
from advisor.run.controls import Controls
from advisor.run.session import UNSTATED, Session
from advisor.training.exercise import Exercise
from advisor.training.keeper import Keeper
from advisor.training.mode import Mode
from firmware_sim.sensors import nmea_sentence


def mapped(line):
    """The same line, running north from the equator."""
    ends = np.array([0.0, line.length])
    return replace(line, geography=Geography(ends, ends / METRES_PER_DEGREE, np.zeros(2)))


def odometer(wheel=1.0):
    return lambda t, x, v: encode(Odometry(0, round(1000 * t), x * wheel, v * wheel))


def receiver(utc=36_000, noise=0.0):
    gauss = random.Random(0).gauss

    def report(time, position, speed):
        minutes, seconds = divmod((utc + time) % 86_400, 60)
        north = (position + gauss(0, noise)) / METRES_PER_DEGREE * 60
        stamp = f"{minutes // 60:02.0f}{minutes % 60:02.0f}{seconds:05.2f}"
        place = f"00{abs(north):09.6f},{'NS'[north < 0]},00000.0,E"
        return nmea_sentence(f"GNRMC,{stamp},A,{place},{abs(speed) / 0.514444:.3f},,010130,,,A")

    return report


def obeys(time, position, speed, advice):
    """An acceleration."""
    target = advice.target_speed
    if advice.regime in (Regime.POWER, Regime.HOLD):
        return max(-0.4, min(0.55, min(target, advice.permitted - 0.4) - speed))
    if advice.regime is Regime.BRAKE:
        return max(-0.75, min(0, (target**2 - speed**2) / (2 * max(advice.next_distance, 0.2))))
    return -0.035 if advice.regime is Regime.COAST else -0.75


class Train:
    def __init__(self, sensor, driver=obeys, position=0.0, speed=0.0):
        self.sensor, self.driver, self.track, self.heard = sensor, driver, [], b""
        self.time, self.position, self.speed, self.advice = 0.0, position, speed, None

    def read(self, timeout):
        if self.advice:
            gain = 0.5 * self.driver(self.time, self.position, self.speed, self.advice)
            before, self.speed = self.speed, max(self.speed + gain, 0.0)
            self.time, self.position = self.time + 0.5, self.position + (before + self.speed) / 4
        self.track.append((self.position, self.speed))
        return self.sensor(self.time, self.position, self.speed)

    def write(self, data):
        self.heard += data
        self.advice = next(m for m in Framer().feed(data) if isinstance(m, AdviceFrame))


def run(scenario, train, installation=UNSTATED, until=3000, record=None):
    """The exercise, and every moment of it."""
    session = Session(Advisor(scenario), train, Controls(), 0.0, installation)
    header = header_of(session, "", Mode.GUIDED, None)
    exercise, moments = Exercise(session, header, record and Keeper(header, record)), []
    while not exercise.finished and train.time < until:
        moments.append(exercise.step())
    return exercise, moments
