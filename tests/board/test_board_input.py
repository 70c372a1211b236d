"""What cannot run gets one line, with the cure."""

import subprocess
import sys
from pathlib import Path

import pytest

from firmware_sim.board import building
from tests.board.firmwares import needs_avr, program
from tests.cli.running import advisor


def refusal(*words):
    result = advisor("hil", *words)
    assert result.exit_code == 2, result.output
    (line,) = result.stderr.splitlines()
    return line


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        (b"", "no AVR program"),
        (b":100000000C9434000C94", "Intel HEX"),
        (b"\x7fELF\1\1\1" + bytes(20), "damaged"),
    ],
)
def test_a_file_that_is_no_program(content, cause):
    if content is not None:
        Path("a.elf").write_bytes(content)
    assert cause in refusal("--board", "a.elf")


@pytest.mark.skipif(sys.platform != "linux", reason="Python is an ELF file only here")
def test_a_program_for_this_machine():
    assert "avr-gcc -mmcu=atmega328p" in refusal("--board", sys.executable)


@needs_avr
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["-mmcu=atmega2560"], "built for atmega2560"),
        (["-mmcu=atmega32u4"], "built for atmega32u4"),
        (["-mmcu=atmega328p", "-c"], "not been linked"),
    ],
)
def test_a_program_for_another_chip(tmp_path, flags, cause):
    assert cause in refusal("--board", program(tmp_path, "", *flags))


@needs_avr
def test_a_program_that_is_cut_short(uno):
    Path("a.elf").write_bytes(uno.read_bytes()[:3000])
    assert "cut short" in refusal("--board", "a.elf")


@needs_avr
@pytest.mark.parametrize(
    ("name", "value"), [("CC", "no-cc"), ("CC", "false"), ("SIMAVR_PREFIX", ".")]
)
def test_a_missing_tool(uno, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    monkeypatch.setattr("firmware_sim.board.fitting.emulator", building.emulator.__wrapped__)
    assert "apt install gcc libsimavr-dev" in refusal("--board", uno)


@needs_avr
def test_make_names_a_missing_compiler(uno):
    command = ["/usr/bin/make", "--always-make", "-C", uno.parent]
    result = subprocess.run(command, env={"PATH": "/none"}, capture_output=True, text=True)
    assert "apt install gcc-avr avr-libc" in result.stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('board.pins = { relay = "D1" }', "D2 to D13"),
        ('board.pins = { a = "D12", b = "PB4" }', "'a' is on that pin"),
        ('board.pins = { horn = "D7" }', "'relay' has lost its pin"),
        ('board.pins = { handle = "D3" }', "analogue"),
        ("board.pins = { wheel = false }", "needs the wheel"),
        ('board.pins = { "a b" = "D3" }', "letters"),
        ('board.active_low = ["horn"]', "no pin is called 'horn'"),
        ("board.counters = { seq = 0 }", "whole number"),
        ('expect.pins = [{ pin = "rely", is = "on", when = "EMG", within_ms = 1 }]', "'relay'"),
        ('expect.pins = [{ pin = "relay", is = "on", when = "emg", within_ms = 1 }]', "'EMG'"),
        ("expect.says_restart = true", "Add --board"),
        ('faults = ["hang@3"]\nexpect.arrives = true', "Add --board"),
    ],
)
def test_a_mistake_in_a_suite(text, cause):
    Path("suite.toml").write_text(f'[[case]]\nname = "a"\n{text}\n')
    assert cause in refusal("suite.toml")


@needs_avr
@pytest.mark.parametrize(
    ("words", "cause"), [(["--tcp"], "Leave out --tcp"), (["standard"], "has no jump")]
)
def test_what_a_board_cannot_do(uno, words, cause):
    assert cause in refusal(*words, "--board", uno)
