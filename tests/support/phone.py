"""Simulated runs, and what a phone would have recorded of them. Every size is an assumption."""

from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from advisor.base.units import KWH, Floats
from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.files.rides.points import ride_of
from advisor.model.geography import METRES_PER_DEGREE
from advisor.model.line import Line
from advisor.model.ride import Ride
from advisor.model.scenario import Scenario
from advisor.model.train import Train
from advisor.onboard.advisor import Advisor

START = datetime(2030, 5, 17, 9, tzinfo=UTC).timestamp()


class Truth(NamedTuple):
    time: Floats
    position: Floats
    speed: Floats
    energy: Floats


class Phone(NamedTuple):
    wander: float = 4.0
    """Metres each way, changing over half a minute."""
    jitter: float = 1.0
    speed_noise: float | None = 0.2
    """In m/s. None records no speed."""
    speed_memory: float = 0.0
    """The share of one second's error in the speed that is left in the next."""
    has_faults: bool = False
    """Stamps that repeat and skip, 0 held after a start, jumps, and gaps with a stale fix."""
    meter: str = ""
    """`power` logs the plant's own with 2% of noise, and `energy` its count in whole kWh."""


PHONES = {
    "plain": Phone(),
    "noisy": Phone(6.0, 3.0, 0.5),
    "filtered": Phone(speed_memory=0.7),
    "faulty": Phone(speed_memory=0.5, has_faults=True),
    "no speed": Phone(speed_noise=None),
    "no speed, faulty": Phone(speed_noise=None, has_faults=True),
}


def simulate(scenario: Scenario, driver: str, seed: int, plant: Train | None = None) -> Truth:
    hands = scripted_driver(driver, scenario, seed, None)
    session, rows = simulated_session(Advisor(scenario), hands, seed, plant), []
    while not session.finished:
        if moment := session.step():
            truth = moment.truth
            rows.append((truth.time, truth.position, truth.speed, moment.energy))
    return Truth(*np.array(rows).T)


def record(truth: Truth, line: Line, phone: Phone, seed: int) -> Ride:
    random, geography = np.random.default_rng(seed), line.geography
    assert geography, "the line needs lat,lon"
    time = np.arange(truth.time[0] - 10 + random.random(), truth.time[-1] + 10)
    position, speed = (np.interp(time, truth.time, x) for x in (truth.position, truth.speed))
    count, is_moving = len(time), speed > 0
    errors = np.array([_lasting(random, count, phone.wander, 1 - 1 / 30) for _ in range(2)])
    errors += random.normal(0, phone.jitter, (2, count))
    noise = _lasting(random, count, phone.speed_noise or 0.0, phone.speed_memory)
    speed = np.abs(speed + noise)
    kept, shown, late = np.ones(count, bool), np.arange(count), np.zeros(count)
    if phone.has_faults:
        for first in random.integers(0, count, count // 250):
            late[first : first + random.integers(5, 60)] = 1
        for first in random.integers(0, count, count // 400):
            errors[:, first : first + random.integers(1, 6)] += random.normal(0, 50, (2, 1))
        for first in random.integers(1, count - 30, count // 600):
            end = first + random.integers(3, 20)
            kept[first:end], shown[end] = False, first - 1
        for first in np.flatnonzero(is_moving[1:] & ~is_moving[:-1]):
            speed[first : first + random.integers(2, 9)] = 0
        speed[~is_moving] = 0
    latitude, longitude = np.array([geography.place(x) for x in position]).T
    latitude += errors[0] / METRES_PER_DEGREE
    longitude += errors[1] / METRES_PER_DEGREE / np.cos(np.radians(latitude))
    unknown = np.full(count, np.nan)
    readings = np.array([latitude, longitude, speed if phone.speed_noise else unknown])[:, shown]
    columns = np.array([START + np.arange(count) + late, *readings, unknown, unknown, unknown])
    power = energy = unknown
    if phone.meter == "power":
        drawn = np.gradient(truth.energy, truth.time)
        power = np.interp(time, truth.time, drawn) * random.normal(1, 0.02, count)
    elif phone.meter == "energy":
        energy = np.floor(np.interp(time, truth.time, truth.energy) / KWH + random.random()) * KWH
    return ride_of("synthetic", columns[:, kept], (power[kept], energy[kept]))


def as_gpx(ride: Ride) -> str:
    points = (
        f'<trkpt lat="{north:.7f}" lon="{east:.7f}"><ele>100.0</ele>'
        f"<time>{datetime.fromtimestamp(time, UTC):%Y-%m-%dT%H:%M:%SZ}</time>"
        f"{'' if np.isnan(speed) else f'<speed>{speed:.2f}</speed>'}</trkpt>\n"
        for time, north, east, speed in zip(
            ride.time, ride.latitude, ride.longitude, ride.speed, strict=True
        )
    )
    return f'<gpx version="1.0"><trk><trkseg>\n{"".join(points)}</trkseg></trk></gpx>\n'


def _lasting(random: np.random.Generator, count: int, deviation: float, memory: float) -> Floats:
    errors = random.normal(0, deviation, count)
    for row in range(1, count):
        errors[row] = memory * errors[row - 1] + (1 - memory**2) ** 0.5 * errors[row]
    return errors
