"""Random single-track lines, crowded with trains."""

import random
from dataclasses import replace

from advisor.files import load_train
from advisor.model.scenario import OtherTrain
from advisor.model.signalling import Loop, Signal
from advisor.model.timetable import Call, Timetable, Window
from tests.builders import make_line, make_scenario

TRAINS = [load_train(name) for name in ("ute2240", "allan350", "u20c", "ore-44")]


def crowded(seed, most=7):
    chance = random.Random(seed)
    count = chance.randint(0, 3)
    middles = [4000 * (n + 1) + chance.randint(-400, 400) for n in range(count)]
    length = 4000 * (count + 1)
    halves = [chance.choice([150, 300, 600]) for _ in middles]
    slopes = [(x, chance.randint(-5, 5)) for x in range(0, length, 1500)]
    line = replace(
        make_line(length, slopes, [(0, 90)], middles),
        loops=tuple(Loop("", x - h, x + h, 10.0) for x, h in zip(middles, halves, strict=True)),
        signals=tuple(Signal("", x + 2000, 900) for x in [0, *middles] if chance.random() < 0.6),
    )
    traffic = []
    for number in range(chance.randint(1, most)):
        stops = chance.sample(line.stops, chance.randint(2, len(line.stops)))
        stops.sort(key=lambda stop: stop.position, reverse=chance.random() < 0.5)
        first, *later = (Call(stop.name, stop.position) for stop in stops)
        calls = (replace(first, departure=Window(chance.uniform(-400, 900))), *later)
        traffic.append(
            OtherTrain(str(number), chance.choice(TRAINS), Timetable(calls), chance.randint(-1, 2))
        )
    return make_scenario(line, chance.choice(TRAINS[:3]), traffic=tuple(traffic))
