"""Draws a whole run from one seed: the line, the train, the timetable, the driver, the sensor, and
the events and faults. Runs are short, so that many can be tried, and crowded with what is awkward.
"""

import math
import random
from itertools import pairwise
from typing import Any, NamedTuple

from advisor.base.units import KM, KMH
from advisor.hil.draft import CaseDraft, Keys
from advisor.model.geography import METRES_PER_DEGREE
from advisor.model.kinds import LONG_TRAIN, kind_of
from advisor.model.line import Line
from advisor.model.train import Train
from advisor.words.measures import clock
from advisor.words.posts import mark_of

UNITS = (
    "ute2240",
    "allan350",
    "udd450",
    "utd600",
    "emu160",
    "emu160",
    "emu160-losses",
    "tram",
    "metro",
)
RAIL_NAMES = ("dry", "wet", "greasy")
RATES = {0.2: 1, 0.5: 2, 1: 6, 2: 3, 5: 2, 10: 2, 20: 1}
"""In Hz, each with its weight."""
LONG_TRAIN_RATE = 0.5
"""In Hz: the least that the manual asks for a long train, whose levers move every second."""
MOST_REPORTS = 600
"""A fast feed is drawn only for a run so short that it should need no more."""
START = 36_000
"""The time of day at which every run starts."""
_AMOUNTS = {
    **dict.fromkeys(("flip", "lose", "repeat", "reorder", "split", "noise"), (0.02, 0.4)),
    "delay": (0.1, 1.0),
    "steps": (1.0, 20.0),
    "scatter": (0.2, 3.0),
    "creep": (0.05, 0.5),
}
"""The least and the most of each fault that may last for a whole run."""


class Given(NamedTuple):
    """The user's own line and train, each with the name that a scenario can find it by."""

    line: tuple[str, Line] | None = None
    train: tuple[str, Train] | None = None


class _Place(NamedTuple):
    name: str
    position: float


def draw(seed: int, given: Given) -> CaseDraft:
    return _Drawing(seed, given).draft()


class _Drawing(random.Random):
    def __init__(self, seed: int, given: Given) -> None:
        super().__init__(seed)
        self._seed, self._given = seed, given
        self._is_long = kind_of(given.train[1]) is LONG_TRAIN if given.train else self.chance(0.1)
        self._origin, self._direction = self.choice((0, 0, 12_345, 50_000)), 1
        self._stops: list[_Place] = []
        self._seconds = 0.0
        """Roughly how long the run takes."""

    def chance(self, share: float) -> bool:
        return self.random() < share

    def sized(self, least: float, most: float) -> float:
        """Each order of size is as likely as another."""
        return math.exp(self.uniform(math.log(least), math.log(most)))

    def some(self, *weights: float) -> range:
        """For a count from 0 up, with these weights."""
        return range(self.choices(range(len(weights)), weights)[0])

    def draft(self) -> CaseDraft:
        scenario: Keys = {"rail": self.choice(("dry", *RAIL_NAMES))}
        if self._given.line:
            scenario["line"], rows = self._given.line[0], []
            self._take_stops(self._given.line[1])
        else:
            rows = self._line()
        train = {} if self._given.train else self._long_train() if self._is_long else self._unit()
        if not train:
            scenario["train"] = self._given.train[0] if self._given.train else self.choice(UNITS)
        scenario |= self._timetable()
        scenario["restrictions"] = [self._restriction() for _ in self.some(6, 3, 1)]
        scenario["events"] = [self._event() for _ in self.some(3, 3, 2, 1, 1)]
        if self.chance(0.5):
            scenario["real_train"] = self._loading()
        if any("signal" in row for row in rows):
            scenario["traffic"] = [self._train_ahead()]
        return CaseDraft(f"seed {self._seed}", rows, train, scenario, self._case())

    # The line.

    def _line(self) -> list[Keys]:
        longest = 6000 if self.chance(0.1) else 1500
        length = round(self.sized(400 if self._is_long else 150, longest))
        if self._origin > length and self.chance(0.5):
            self._direction = -1
        rows: dict[int, Keys] = {0: {}, length: {}}

        def sections(key: str, longest: float, value: Any) -> None:
            start = 0
            while start < length:
                rows.setdefault(start, {})[key] = found = value()
                # A crawl over a long stretch would only make the run slow to try.
                reach = min(longest, found**2) if key == "limit_kmh" else longest
                start += 1 if self.chance(0.1) else round(self.uniform(1, reach))

        steepest = self.choice((0, 3, 6, 10, 15) if self._is_long else (0, 5, 12, 25, 40))
        sections(
            "gradient_permille",
            self.sized(60, 4000),
            lambda: round(self.uniform(-1, 1) * steepest, 1),
        )
        sections("radius_m", 2000, lambda: self.chance(0.3) * round(self.sized(150, 2000)))
        sections(
            "limit_kmh", 3000, lambda: self.choice((10, 30, 40, 60, 60, 80, 80, 100, 120, 160))
        )
        for key, on, off in (("neutral", "yes", "no"), ("tunnel_factor", 2, 1)):
            if self.chance(0.08):
                start = self.randrange(1, length - 1)
                rows.setdefault(start, {})[key] = on
                rows.setdefault(min(start + round(self.sized(5, 300)), length), {})[key] = off
        for number in range(1, 4) if length > 1000 and self.chance(0.2) else ():
            rows.setdefault(self.randrange(100, length - 100), {})["signal"] = f"S{number}"
        self._place_stops(length)
        for name, position in self._stops:
            rows.setdefault(round(position), {})["station"] = name
        for position in (0, length):
            rows[position] |= {"lat": round(40 + position / METRES_PER_DEGREE, 7), "lon": -8}
        if self.chance(0.3):
            self._stops.reverse()
        return [{"km": self._post(x), **rows[x]} for x in sorted(rows)]

    def _place_stops(self, length: int) -> None:
        places = {0, length, *(self.randrange(1, length) for _ in self.some(6, 3, 1))}
        if self.chance(0.12):
            close = self.choice(sorted(places)) + self.choice((-1, 1)) * round(self.sized(1, 60))
            places.add(min(max(close, 0), length))
        self._stops = [_Place("ABCDE"[n], x) for n, x in enumerate(sorted(places))]

    def _take_stops(self, line: Line) -> None:
        """One or two legs, in either direction."""
        first = self.randrange(len(line.stops) - 1)
        stops = line.stops[first : first + self.choice((2, 2, 3))][:: self.choice((1, -1))]
        self._stops = [_Place(stop.name, stop.position) for stop in stops]

    def _post(self, position: float) -> float | str:
        if self._given.line is None:
            return round(self._origin + self._direction * position) / KM
        post = self._given.line[1].posts.post(position)
        return f"{post / KM:.3f}{mark_of(post)}" if mark_of(post) else round(post / KM, 3)

    def _somewhere(self) -> float:
        return self.uniform(self._stops[0].position, self._stops[-1].position)

    def _stretch(self, longest: float) -> list[float | str]:
        start, other = self._somewhere(), self._somewhere()
        end = start + math.copysign(min(self.sized(1, longest), abs(other - start)), other - start)
        return [self._post(start), self._post(end)]

    # The train.

    def _unit(self) -> Keys:
        """Empty for a built-in one."""
        if self.chance(0.6):
            return {}
        mass, service = round(self.sized(40, 600)), round(self.uniform(0.4, 1.1), 2)
        force, build_up = round(mass * self.uniform(0.3, 1.1)), self.choice((0, 1, 1.5, 3))
        emergency, top_speed = round(service * self.uniform(1, 1.5), 2), self.choice((60, 100, 160))
        train: Keys = {
            "top_speed_kmh": top_speed,
            "efficiency": self.choice((0.33, 0.85)),
            "mass_t": mass,
            "driven_mass_t": round(mass * self.uniform(0.3, 1)),
            "length_m": self.choice((0, 25, 100, 400)),
            "rotating_factor": 1.06,
            "resistance_permille": [1.3, 0.01, 0.0004],
            "traction": {"force_kn": force, "power_kw": round(force * self.uniform(6, 20))},
            "brakes": {"service_ms2": service, "emergency_ms2": emergency, "build_up_s": build_up},
        }
        train["brakes"]["regulated"] = self.chance(0.3)
        if self.chance(0.4):
            train["etcs"] = self._etcs("passenger-p", service, emergency, build_up)
        return train

    def _long_train(self) -> Keys:
        locomotive, wagon = self.choice((("u20c", "box-car"), ("sd70m2", "hopper")))
        wagons = {"like": wagon, "count": round(self.sized(5, 50))}
        if wagon == "hopper":
            wagons["empty"] = self.chance(0.2)
        train: Keys = {"top_speed_kmh": 80, "efficiency": 0.33, "couplers": {"gear": "mark-50"}}
        train["vehicles"] = [{"like": locomotive}, wagons]
        has_pipe = self.chance(0.7)
        train["air_brake"] = "pipe" if has_pipe else "formula"
        if self.chance(0.15):
            train["vehicles"].append({"like": locomotive})
            train["remote_delay_s"] = self.choice((0, 3))
        if self.chance(0.15):
            train["etcs"] = self._etcs("freight-g", 0.25, 0.3, 25 if has_pipe else 12)
        return train

    def _etcs(self, position: str, service: float, emergency: float, build_up: float) -> Keys:
        """It counts on a little less than the train has."""
        return {
            "position": position,
            "emergency_ms2": round(0.95 * emergency, 2),
            "service_ms2": round(0.95 * service, 2),
            "kdry": 0.85,
            "kwet": 0.9,
            "emergency_build_up_s": build_up + 1,
            "service_build_up_s": build_up + 1,
            "traction_cut_off_s": self.choice((0, 1)),
            "service_brake_command": self.chance(0.7),
        }

    def _loading(self) -> Keys:
        """Freight is weighed, and passengers are not."""
        lightest, heaviest = (85, 115) if self._is_long else (80, 130)
        return {
            "mass_percent": self.randint(lightest, heaviest),
            "resistance_percent": self.randint(60, 160),
            "head_wind_kmh": self.choice((0, self.randint(-60, 60))),
        }

    # The timetable and the events.

    def _timetable(self) -> Keys:
        is_timed, pace = self.chance(0.5), self.sized(0.8, 1.8) * (1 + self._is_long)
        calls: list[Keys] = [{"station": self._stops[0].name, "departure": clock(START)}]
        for before, stop in pairwise(self._stops):
            metres = abs(stop.position - before.position)
            self._seconds += pace * (min(3 * math.sqrt(metres), 40) + metres / (60 * KMH))
            call: Keys = {"station": stop.name}
            if is_timed and self.chance(0.15):
                call["pass"] = clock(START + self._seconds + 1)
            elif is_timed:
                call["arrival"] = clock(START + self._seconds + 1)
            if "pass" not in call and stop is not self._stops[-1]:
                call["dwell_s"] = self.choice((1, 5, 10, 20))
                self._seconds += call["dwell_s"]
            calls.append(call)
        return {"timetable": calls, "margin_percent": self.choice((0, 3, 6, 6, 15, 40))}

    def _train_ahead(self) -> Keys:
        ends = [self._stops[0].name, self._stops[-1].name]
        departure = clock(START - self.randint(0, 120))
        return {
            "name": "X",
            "train": "allan350",
            "stops": ends,
            "departure": departure,
            "priority": 1,
        }

    def _restriction(self) -> Keys:
        limit = self.choice((10, 20, 30, 60))
        start, end = self._stretch(5 * limit)
        return {"from_km": start, "to_km": end, "limit_kmh": limit}

    def _time(self) -> float:
        return 0.0 if self.chance(0.05) else round(self.uniform(0, self._seconds), 1)

    def _event(self) -> Keys:
        change: Keys = self.choice(
            (
                {"restriction": self._restriction()},
                {"restriction": self._restriction()},
                {"rail": self.choice(RAIL_NAMES)},
                {"real_train": self._loading()},
                {"delay_s": round(self.sized(1, 60))},
                {"sensor_fault_s": round(self.sized(1, 20))},
            )
        )
        if self.chance(0.4):
            return {"at_km": self._post(self._somewhere()), **change}
        return {"at_s": 0 if self.chance(0.1) else self._time(), **change}

    # The sensor, its faults and the driver.

    def _case(self) -> Keys:
        has_map = self._given.line is None or self._given.line[1].geography is not None
        sensor = self.choice(("odometer", "tachometer", "wheel", *["gnss"] * has_map))
        case: Keys = {"seed": self._seed % 2**32, "sensor": sensor, "expect": {"invariants": True}}
        rates = [hz for hz in RATES if hz <= max(MOST_REPORTS / self._seconds, 1)]
        rates = [hz for hz in rates if hz >= LONG_TRAIN_RATE or not self._is_long]
        case["rate_hz"] = self.choices(rates, [RATES[hz] for hz in rates])[0]
        case["faults"] = [self._fault(sensor) for _ in self.some(3, 3, 2, 1, 1)]
        if sensor == "gnss" and self.chance(0.3):
            case["tunnels_km"] = self._stretch(300)
        elif sensor in ("tachometer", "wheel"):
            case["wear_percent"] = round(self.uniform(-1.5, 1.5), 1)
        if self.chance(0.08):
            case |= {"join_km": self._post(self._somewhere()), "join_kmh": self.choice((0, 20, 60))}
        case["driver"] = self.choices(
            ("follow", "experienced", "steady", "flat-out"), (27, 1, 1, 1)
        )[0]
        case["hands"] = self.chance(0.3)
        case["handle"] = [self._takeover() for _ in self.some(15, 4, 1)]
        return case

    def _fault(self, sensor: str) -> str:
        own = "nospeed" if sensor == "gnss" else "restart"
        kind = self.choice(
            (*_AMOUNTS, "wrap", "unplug", "reboot", own, own, *["freeze", "jump"] * 2)
        )
        if kind == "jump":
            kind += f"={self.choice((-1, 1)) * self.sized(2, 3000):.0f}"
            return f"{kind}@{self._time()}+{self.sized(0.2, 30):.1f}"
        if kind in ("freeze", "reboot", "restart", "unplug"):
            return f"{kind}@{self._time()}+{self.sized(0.5, 15):.1f}"
        amount = f"={self.sized(*_AMOUNTS[kind]):.2f}" if kind in _AMOUNTS else ""
        if kind != "creep" and self.chance(0.5):
            return kind + amount
        return f"{kind}{amount}@{self._time()}+{self.sized(2, 80):.1f}"

    def _takeover(self) -> Keys:
        start, is_emergency = self._time(), self.chance(0.3)
        end = round(start + (5 if is_emergency else self.sized(2, 60)), 1)
        handle = self.choice((-1, -0.5, 0, 1, 1, 1))
        return {"from_s": start, "to_s": end, "at": handle, "emergency": is_emergency}
