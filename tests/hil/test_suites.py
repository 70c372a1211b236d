from xml.etree import ElementTree

import pytest

from advisor.hil.suite import load_suite
from tests.cli.running import advisor, advisor_json

NAMES = [case.name for case in load_suite("standard")]
EVERY_DAY = {"a sound wire", "everything at once", "joining under way", "an unplug"}


def test_the_standard_suite_has_twelve_cases_or_more():
    assert len(NAMES) >= 12
    assert set(NAMES) >= EVERY_DAY


@pytest.mark.parametrize(
    "name", [n if n in EVERY_DAY else pytest.param(n, marks=pytest.mark.sweep) for n in NAMES]
)
def test_a_standard_case_passes_over_a_port_and_replays(name, tmp_path):
    (case,) = advisor_json("hil", "standard", "--case", name, "--output", tmp_path)["cases"]
    assert advisor_json("replay", case["record"], "--headless")["differences"] == 0
    assert b"@ADV" in next(tmp_path.glob("*.out")).read_bytes()
    assert b"@TRU" in next(tmp_path.glob("*.in")).read_bytes()


def test_a_standard_case_passes_over_loopback_tcp_across_an_unplug(tmp_path):
    words = ("hil", "standard", "--case", "an unplug", "--tcp", "--output", tmp_path)
    assert advisor_json(*words)["passed"] == 1


def test_silence_in_real_time(tmp_path):
    assert advisor_json("hil", "silence", "--output", tmp_path)["passed"] == 1


def test_a_bad_device_fails_and_the_report_says_why(tmp_path):
    result = advisor("hil", "bad-device", "--output", tmp_path)
    assert result.exit_code == 1
    suite = ElementTree.parse(tmp_path / "junit.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("2", "2")
    assert "overspeed was" in suite.find("testcase/failure").get("message")


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ('faults = ["frezee@3"]\nexpect = { arrives = true }', "freeze"),
        ("expect = { arives = true }", "arrives"),
        ("", "expects nothing"),
        ('sensor = "gps"\nexpect = { arrives = true }', "gnss"),
    ],
)
def test_a_mistake_in_a_suite_is_named(tmp_path, case, cause):
    (tmp_path / "suite.toml").write_text(f'[[case]]\nname = "a"\n{case}\n')
    result = advisor("hil", tmp_path / "suite.toml", "--output", tmp_path)
    assert result.exit_code == 2
    assert cause in result.stderr
