import json
import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

from advisor import InputError, load_scenario, load_train
from advisor.model.etcs import NationalValues
from advisor.model.events import Lesson
from advisor.model.scenario import OtherTrain
from advisor.model.signalling import Loop, Signal
from advisor.training.header import Header, header_line, read_header
from advisor.training.mode import Mode
from advisor.training.record import read_record
from tests.cli.running import advisor
from tests.training.test_records import sample

SAMPLES = Path(__file__).parents[1] / "samples"
MISSING = object()
MAY_BE_EMPTY = {"restrictions", "signals", "loops", "traffic", "fuel_rates", "tunnel_factors"}
MAY_BE_NEGATIVE = {
    *("start_time", "utc_offset", "priority", "gradient", "geography", "stops", "posts", "jumps"),
    *("signals", "loops", "calls", "restrictions", "traffic"),
}
STEPS = {"curvature", "limit", "special_limits", "neutral", "tunnel_factor", "tunnel_area"}
"""The positions at which these change may be negative, and their values may not."""


def full_header():
    """With something in every field."""
    header = read_record(SAMPLES / "record_2.run").header
    run, long = header.scenario, load_scenario(SAMPLES / "scenario_traffic_1.toml").train
    signals, loops = (Signal("1", 300.0), Signal("2", 900.0)), (Loop("L", 1200, 1400, 10),)
    long = replace(long, vehicles=long.vehicles[:1], tunnel_factors=((40.0, 2.0),))
    run = replace(
        run,
        line=replace(run.line, signals=signals, loops=loops),
        train=replace(run.train, etcs=load_train(SAMPLES / "train_etcs_rates_1.toml").etcs),
        traffic=(OtherTrain("X", long, run.timetable),),
        lesson=Lesson("Stop", 80),
        running_time=300.0,
        national_values=NationalValues(),
    )
    header = Header(run, "Ana", Mode.EXAM, datetime(2030, 1, 1), -10.0, 0.5, header.installation)
    return json.loads(header_line(header))


def fields(data, path=()):
    """Each object or list, with one of its keys. Of a long list, the ends stand for all."""
    keys = list(data) if isinstance(data, dict) else range(len(data))
    for key in keys if isinstance(data, dict) or len(keys) < 6 else (0, len(keys) - 1):
        yield data, key, (*path, key)
        if isinstance(data[key], dict | list):
            yield from fields(data[key], (*path, key))


def refusal(header, holder, key, value):
    """The error for a header with this one edit, or None if it is read."""
    before = holder.copy()
    if value is MISSING:
        del holder[key]
    else:
        holder[key] = value
    try:
        read_header(json.dumps(header).encode())
    except InputError as error:
        return str(error)
    finally:
        holder.clear()
        holder.update(before) if isinstance(holder, dict) else holder.extend(before)
    return None


def edits(value, path, names):
    """Each wrong value, and whether it is sure to be wrong in this field."""
    key = path[-1]
    yield {"a": []}, True
    yield 1e30, True
    yield float("nan"), True
    yield MISSING, isinstance(key, str)
    if isinstance(value, float | int):
        yield "5", True
        is_position = names[-1] in STEPS and path[-2] == 0
        yield -5, names[-1] not in MAY_BE_NEGATIVE and not is_position
    if isinstance(value, list):
        yield (
            [],
            bool(value)
            and key not in MAY_BE_EMPTY
            and names[-1] not in ("jumps", "special_limits"),
        )
        yield value[::-1], key in ("stops", "calls", "signals")


def test_every_edit_of_one_field_is_refused_by_name_or_is_a_valid_header():
    header, refused = full_header(), 0
    assert refusal(header, header, "trainee", "Rui") is None
    for holder, key, path in list(fields(header)):
        names = [each for each in path if isinstance(each, str)]
        for value, is_wrong in edits(holder[key], path, names):
            error = refusal(header, holder, key, value)
            assert error or not is_wrong, (path, value)
            if error:
                assert names[-1] in error, (path, value, error)
                assert "\n" not in error
                refused += 1
    assert refused > 1500


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (
            rb'"length": 350.0',
            b'"length": -5',
            "scenario.line.length is -5, and should be a number",
        ),
        (rb'"length": 350.0', b'"length": 5', "calls should lie in order along line.length"),
        (rb'"limit": \[\[0.0\], \[', b'"limit": [[9, 0], [9, ', "limit.starts should be in rising"),
        (rb'"trainee"', b"trainee", "header is damaged"),
        (rb"@TRU,9,0", b"@TRU,9,7", r"line \d+ of the record is damaged"),
        (rb"\n@ODO,9,", b"@ODO,9,", r"line \d+ of the record is damaged"),
        (rb"@ODO,9,.*\n", b"", r"it has \d+ of its \d+ frames"),
        (rb'"interventions":1', b'"interventions":0', "does not match its crc32"),
        (rb'"arrived":true', b'"arrived":[]', r"outcome\.arrived"),
        (rb'"restarts":0,', b"", "restarts"),
    ],
)
@pytest.mark.parametrize("command", [["debrief"], ["replay", "--headless"]])
def test_damage_gets_one_line_that_says_where(old, new, expected, command, tmp_path):
    path, _then = sample("format_2", tmp_path)
    path.write_bytes(re.sub(old, new, path.read_bytes(), count=1))
    result = advisor(*command, path)
    assert (result.exit_code, len(result.stderr.splitlines())) == (2, 1)
    assert re.search(expected, result.stderr)
