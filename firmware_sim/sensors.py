"""What a train's sensors make of its true state. Every size here is an assumption."""

import functools
import math
import operator
import random
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from advisor.base.errors import InputError
from advisor.base.units import KMH
from advisor.link.frames import encode
from advisor.link.messages import Beacon, Odometry
from advisor.model.geography import METRES_PER_DEGREE
from advisor.model.scenario import Scenario
from firmware_sim.wheel import Moving, Wheel

SENSORS = ("odometer", "tachometer", "wheel", "gnss")


class Reading(NamedTuple):
    position: float
    speed: float
    """It has no sign."""
    has_speed: bool = True
    """Only a receiver can leave it out."""
    wander: tuple[float, float] = (0.0, 0.0)
    """Metres north and east by which a receiver's fix is off."""


class Sensor(Protocol):
    def read(self, plant: Moving, dt: float) -> Reading: ...

    def report(self, reading: Reading, seq: int, t_ms: int) -> bytes: ...

    def reset(self, position: float) -> None:
        """The train has been put there."""

    def restart(self, plant: Moving, reading: float) -> None:
        """It has forgotten its distance, and counts on from `reading`."""


class Odometer:
    """A good one: within 0.5 m and 0.2 km/h, and exactly 0 at rest."""

    POSITION_NOISE, SPEED_NOISE = 0.5, 0.2 * KMH

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._posts, self._offset, self._lost = scenario.line.posts, 0.0, 0.0
        self._random = random.Random(seed).random

    def _uniform(self, low: float, high: float) -> float:
        return low + (high - low) * self._random()

    def read(self, plant: Moving, dt: float) -> Reading:
        speed = abs(plant.speed)
        if not speed:
            return Reading(plant.position + self._offset - self._lost, 0.0)
        drifted = self._offset + self._uniform(-0.02, 0.02) * speed * dt
        self._offset = min(max(drifted, -self.POSITION_NOISE), self.POSITION_NOISE)
        # The noise shrinks near a stand, so that a moving train never reads 0.
        noise = self._uniform(-1, 1) * min(self.SPEED_NOISE, speed / 2)
        return Reading(plant.position + self._offset - self._lost, speed + noise)

    def report(self, reading: Reading, seq: int, t_ms: int) -> bytes:
        return encode(Odometry(seq, t_ms, self._posts.post(reading.position), reading.speed))

    def reset(self, position: float) -> None:
        self._offset = self._lost = 0.0

    def restart(self, plant: Moving, reading: float) -> None:
        self._offset, self._lost = 0.0, plant.position - reading


class Tachometer:
    """Counts pulses from a wheel, and takes its position anew from each beacon, if it has any."""

    PULSE = 0.027
    """Metres: 100 pulses to a wheel of 0.86 m."""
    SPEED_WINDOW = 0.4
    """Seconds over which pulses are counted for the speed."""
    BEACON_SPACING = 800.0
    BEFORE_STOPS = (300.0, 100.0, 25.0, 0.0)

    def __init__(self, scenario: Scenario, seed: int, wear: float, has_beacons: bool) -> None:
        self._posts, self.wheel = scenario.line.posts, Wheel(seed, wear)
        marks = [scenario.position(call) for call in scenario.timetable.calls]
        spaced = range(0, math.ceil(scenario.line.length), round(self.BEACON_SPACING))
        self._beacons = sorted({*spaced, *(m - d for m in marks for d in self.BEFORE_STOPS)})
        self._beacons = self._beacons if has_beacons else []
        self.reset(marks[0])

    def reset(self, position: float) -> None:
        self._true = self._counted = position
        self._beacon = position if self._beacons else None
        self._pulses, self._news = [0], True
        self.wheel.reset(position)

    def restart(self, plant: Moving, reading: float) -> None:
        self._counted, self._beacon = reading, None

    def read(self, plant: Moving, dt: float) -> Reading:
        pulses = math.floor(self.wheel.turned / self.PULSE)
        self._counted += (pulses - self._pulses[-1]) * self.PULSE
        passed = bisect_right(self._beacons, plant.position)
        if passed > bisect_right(self._beacons, self._true):
            self._counted, self._beacon = plant.position, self._beacons[passed - 1]
            self._news = True
        self._true = plant.position
        self._pulses = [*self._pulses, pulses][-1 - max(round(self.SPEED_WINDOW / dt), 1) :]
        speed = abs(pulses - self._pulses[0]) * self.PULSE / (dt * (len(self._pulses) - 1))
        return Reading(self._counted, speed)

    def report(self, reading: Reading, seq: int, t_ms: int) -> bytes:
        data = encode(Odometry(seq, t_ms, self._posts.post(reading.position), reading.speed))
        # Repeated at every tenth report, since an advisor may join late or lose a frame.
        is_due, self._news = self._news or seq % 10 == 0, False
        if is_due and self._beacon is not None:
            return encode(Beacon(seq, self._posts.post(self._beacon))) + data
        return data


class Gnss:
    """A receiver that speaks NMEA, wanders by a couple of metres, and has no fix in a tunnel."""

    WANDER, SPEED_NOISE = 1.5, 0.05
    MEMORY = 30.0
    """Seconds over which the error changes."""
    START_MS = (23 * 60 + 59) * 60_000
    """Its clock starts a minute before midnight, so that every run crosses one."""

    def __init__(
        self, scenario: Scenario, seed: int, tunnels: Sequence[tuple[float, float]]
    ) -> None:
        """Tunnels are pairs of posts."""
        line = scenario.line
        if line.geography is None:
            raise InputError(f"line '{line.name}' has no coordinates for GNSS. Add lat and lon.")
        self._geography, self._gauss = line.geography, random.Random(seed).gauss
        self._tunnels = [sorted(map(line.posts.position, ends)) for ends in tunnels]
        self._north = self._east = 0.0
        self.has_fix = True

    def reset(self, position: float) -> None:
        self._north = self._east = 0.0

    def restart(self, plant: Moving, reading: float) -> None:
        """It counts no distance."""

    def read(self, plant: Moving, dt: float) -> Reading:
        kept, kick = 1 - dt / self.MEMORY, self.WANDER * math.sqrt(2 * dt / self.MEMORY)
        self._north, self._east = (
            kept * e + self._gauss(0, kick) for e in (self._north, self._east)
        )
        self.has_fix = not any(start <= plant.position <= end for start, end in self._tunnels)
        speed = abs(abs(plant.speed) + self._gauss(0, self.SPEED_NOISE))
        return Reading(plant.position, speed, True, (self._north, self._east))

    def report(self, reading: Reading, seq: int, t_ms: int) -> bytes:
        minutes, ms = divmod((self.START_MS + t_ms) % 86_400_000, 60_000)
        time = f"{minutes // 60:02d}{minutes % 60:02d}{ms / 1000:05.2f}"
        if not self.has_fix:
            return nmea_sentence(f"GNGGA,{time},,,,,0,00,99.99,,,,,,") + nmea_sentence(
                f"GNRMC,{time},V,,,,,,,010130,,,N"
            )
        latitude, longitude = self._geography.place(reading.position)
        north, east = reading.wander
        longitude += east / METRES_PER_DEGREE / math.cos(math.radians(latitude))
        latitude += north / METRES_PER_DEGREE
        place = f"{_angle(latitude, 2, 'NS')},{_angle(longitude, 3, 'EW')}"
        knots = reading.speed * 3600 / 1852
        fix = nmea_sentence(f"GNGGA,{time},{place},1,09,1.0,100.0,M,50.0,M,,")
        if not reading.has_speed:
            return fix
        return fix + nmea_sentence(f"GNRMC,{time},A,{place},{knots:.3f},,010130,,,A")


def _angle(degrees: float, digits: int, sides: str) -> str:
    whole, minutes = divmod(round(abs(degrees) * 60, 5), 60)
    return f"{whole:0{digits}.0f}{minutes:08.5f},{sides[degrees < 0]}"


def nmea_sentence(body: str) -> bytes:
    return f"${body}*{functools.reduce(operator.xor, body.encode()):02X}\r\n".encode()
