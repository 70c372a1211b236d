"""A scenario's other trains."""

from collections.abc import Callable
from dataclasses import replace

from advisor.files.core import limits
from advisor.files.core.document import Section
from advisor.files.core.limits import Range
from advisor.files.core.times import DAY, Timeline
from advisor.model.line import Line
from advisor.model.scenario import OtherTrain
from advisor.model.signalling import Signalling
from advisor.model.timetable import Call, Timetable, Window
from advisor.model.train import Train

MOST_TRAINS = 200
PRIORITY = Range(-100, 100)


def traffic_of(
    root: Section, line: Line, start: float, train_of: Callable[[Section], Train]
) -> tuple[OtherTrain, ...]:
    """Each leaves on the day that puts it within 12 hours of `start`."""
    entries = root.sections("traffic") if "traffic" in root else []
    if len(entries) > MOST_TRAINS:
        raise root.error(f"there are over {MOST_TRAINS} trains. Take a shorter period.", "traffic")
    others = []
    for entry in entries:
        entry.allow(("name", "train", "stops", "departure", "dwell_s", "priority"))
        train, dwell = train_of(entry), entry.number("dwell_s", limits.DWELL, default=30.0)
        with entry.blaming("stops"):
            stops = [line.stop(str(name)) for name in entry.items("stops")]
        places = [stop.position for stop in stops]
        if len(set(places)) < max(len(places), 2) or sorted(places) not in (places, places[::-1]):
            raise entry.error("give two or more, in running order.", "stops")
        entry.value("departure")
        leaves = Timeline().window(entry, "departure").earliest
        if leaves < 0:
            raise entry.error("give one time, such as 10:42.", "departure")
        leaves -= DAY * round((leaves - start) / DAY)
        first, *later = (Call(s.name, line.posts.post(s.position), dwell=dwell) for s in stops)
        timetable = Timetable((replace(first, departure=Window(leaves, leaves)), *later))
        priority = entry.number("priority", PRIORITY, default=0.0)
        others.append(OtherTrain(entry.text("name", train.name), train, timetable, priority))
    return tuple(others)


def signalling_of(root: Section) -> Signalling:
    if "signalling" not in root:
        return Signalling()
    entry, seconds = root.section("signalling"), Range(0, 600, "s")
    ranges = {"setting_s": seconds, "sighting_s": seconds, "overlap_m": Range(0, 2000, "m")}
    entry.allow(ranges)
    given = zip(ranges.items(), Signalling(), strict=True)
    return Signalling._make(entry.number(key, within, usual) for (key, within), usual in given)
