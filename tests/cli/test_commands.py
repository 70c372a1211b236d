import csv
import json
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest

import advisor as package
from advisor.cli.main import COMMANDS
from tests.cli.running import advisor, advisor_json
from tests.support.terminals import needs_pty

HEADER = "km,gradient_permille,radius_m,limit_kmh,station\n"


@pytest.fixture
def line(tmp_path):
    path = tmp_path / "line.csv"
    path.write_text(HEADER + "10,0,0,100,[bold]A\n11.5,8,,,M\n13,,,,B\n")
    return path


def test_the_public_api():
    assert all(callable(getattr(package, name)) for name in package.__all__)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(command):
    assert f"advisor {command}" in advisor(command, "--help").stdout.partition("Example")[2]


def test_the_sheet_has_posts_actions_reasons_and_totals():
    sheet = advisor("plan").stdout
    assert "40 km/h restriction at km 1.6" in sheet
    assert all(word in sheet for word in ("POWER", "COAST", "BRAKE", "STAND", "10:35:30", "kWh"))


def test_names_are_printed_as_typed(line):
    assert (
        "stop at [bold]A"
        in advisor("plan", "--line", line, "--from", "M", "--to", "[bold]A").stdout
    )


def test_plan_json_backwards(line):
    plan = advisor_json("plan", "--line", line, "--from", "B", "--to", "M", "--time", 140)
    assert (plan["distance_m"], plan["time_s"]) == (1500, pytest.approx(140, abs=1))
    first, last = plan["phases"][0], plan["phases"][-1]
    assert (first["from_m"], first["from_km"], last["to_m"], last["to_km"]) == (0, 13, 1500, 11.5)
    assert plan.keys() >= {"min_time_s", "energy_kwh", "solve_ms"}


def test_the_default_margin_is_6_percent(line):
    plan = advisor_json("plan", "--line", line, "--ideal")
    assert plan["time_s"] == pytest.approx(1.06 * plan["min_time_s"], abs=0.1)


def test_the_profile(tmp_path):
    path = tmp_path / "profile.csv"
    plan = advisor_json("plan", "--to", "Castelo", "--profile", path)
    with path.open() as file:
        rows = list(csv.DictReader(file))
    positions = [float(row["position_m"]) for row in rows]
    assert list(rows[0]) == ["position_m", "time_s", "speed_kmh", "regime"]
    assert all(0 <= b - a <= 10 for a, b in pairwise(positions))
    assert all(float(a["time_s"]) <= float(b["time_s"]) for a, b in pairwise(rows))
    assert {phase["from_m"] for phase in plan["phases"]} <= set(positions)
    assert float(rows[-1]["time_s"]) == plan["time_s"]


def test_too_little_time_exits_1_with_the_best_run(line):
    plan = advisor_json("plan", "--line", line, "--time", 60, exit_code=1)
    assert plan["time_s"] == plan["min_time_s"]
    assert plan["problems"][0]["kind"] == "late"


@pytest.mark.parametrize("command", [["plan"], ["drive", "--headless"]])
def test_a_stall_exits_1_and_says_where(tmp_path, command):
    path = tmp_path / "wall.csv"
    path.write_text(HEADER + "0,0,0,80,A\n1,95,,,\n5,,,,B\n")
    result = advisor(*command, "--line", path, "--train", "udd450")
    assert result.exit_code == 1
    assert "stalls at km 1." in result.stderr


def test_brake():
    assert advisor_json("brake", "--speed", 120)["distance_m"] == pytest.approx(770, rel=0.01)
    assert "distance m" in advisor("brake", "--train", "udd450", "--to", 30).stdout
    runaway = advisor_json("brake", "--train", "utd600", "--gradient", -80, exit_code=1)
    assert runaway["distance_m"] is None


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["plan", "regoinal"], "regional"),
        (["plan", "--time", "nan"], "finite"),
        (["plan", "--time", 100, "--margin", 5], "not both"),
        (["plan", "--from", "Castel"], "Castelo"),
        (["plan", "--profile", "/no/such/folder/p.csv"], "cannot write"),
        (["brake", "--speed", 30, "--to", 60], "above --speed"),
        (["drive"], "--headless"),
        (["drive", "--headless", "--port", "/dev/no-such-port"], "no such port"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(words, cause):
    result = advisor(*words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


@needs_pty
def test_a_drive_over_a_pty_matches_one_in_process(line):
    command = [
        Path(sys.executable).with_name("firmware-sim"),
        "--line",
        line,
        "--lockstep",
        "--json",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as device:
        try:
            port = json.loads(device.stdout.readline())["port"]
            wired = advisor_json("drive", "--line", line, "--headless", "--port", port)
            assert device.wait(10) == 0
        finally:
            device.kill()
    built_in = advisor_json("drive", "--line", line, "--headless")
    assert (wired["arrived"], wired["overspeed_kmh"]) == (True, 0)
    assert wired["stop_error_m"] < 5
    assert wired["energy_kwh"] == pytest.approx(built_in["energy_kwh"], rel=0.05)


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (["--record", "a.run", "--no-record"], "--record and --no-record"),
        (["--depart-in", "0"], "--depart-in is for a device"),
        (["--baud", "9600"], "--baud is for a device"),
    ],
)
def test_drive_refuses_an_option_that_would_do_nothing(words, named):
    result = advisor("drive", "lesson-1-stop", *words)
    assert (result.exit_code, named in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (["--port", "socket://127.0.0.1:0", "--baud", "9600"], "--baud"),
        (["--port", "loop://", "--seed", "1"], "--seed"),
        (["--headless", "--bell"], "--bell"),
    ],
)
def test_drive_goes_on_past_an_idle_option_that_a_release_accepted(words, named):
    # Without --headless, the run ends at the check for a terminal, and opens no port.
    result = advisor("drive", "lesson-1-stop", *words)
    first, *rest = result.stderr.splitlines()
    assert first.startswith(f"Warning: {named} ")
    assert result.exit_code == 0 if "--headless" in words else "needs a terminal" in rest[0]
