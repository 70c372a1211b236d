"""`advisor hil --board`, with the reference firmware, sound and with planted faults."""

import shlex
from pathlib import Path
from xml.etree import ElementTree

import pytest

from advisor.hil.suite import load_suite
from advisor.link.framer import Framer
from advisor.link.messages import Odometry, Truth
from tests.board.firmwares import needs_avr, program, reference
from tests.cli.running import advisor, advisor_json

pytestmark = needs_avr
SHORT = 'scenario = "lesson-1-stop"\n[[case]]\nname = "a"\n'
SAMPLE = Path(__file__).parents[1] / "samples" / "suite_1_board.toml"


def only_case(elf, *words, exit_code=0):
    output = elf.parent / "results"
    result = advisor_json("hil", *words, "--board", elf, "--output", output, exit_code=exit_code)
    (case,) = result["cases"]
    return case


def suite(folder, text):
    (folder / "suite.toml").write_text(SHORT + text)
    return folder / "suite.toml"


def received(case, kind):
    frames = Framer().feed(Path(case["record"]).with_suffix(".in").read_bytes())
    return [frame for frame in frames if isinstance(frame, kind)]


@pytest.mark.parametrize("name", [case.name for case in load_suite("board")])
def test_the_reference_passes_and_its_record_replays(uno, name):
    case = only_case(uno, "--case", name)
    assert advisor_json("replay", case["record"], "--headless")["differences"] == 0
    reports = received(case, Odometry)
    if "wrap" in name:
        assert reports[0].seq > 65_000 > reports[-1].seq
        assert reports[0].t_ms > 2**31 > reports[-1].t_ms
        assert reports[-1].post > 65_536 * 0.027
    if "locked" in name:
        pairs = zip(reports, received(case, Truth), strict=True)
        assert sum(wheel.speed == 0 and train.speed > 1 for wheel, train in pairs) > 25


PLANTED = {
    "EMG is ignored": ("main.c", "is_tripped || is_emergency", "is_tripped", "overspeed", "relay"),
    "silence is ignored": ("main.c", "SILENCE_MS 1500", "SILENCE_MS 60000", "the advisor", "relay"),
    "no TRP": ("main.c", "if (is_tripped) send", "if (0) send", "locked", "still moved"),
    "no RST": ("main.c", "if (!has_been_heard) send", "if (0) send", "hangs", "no RST"),
    "no watchdog": ("uno.c", "wdt_enable(WDTO_250MS)", "wdt_disable()", "hangs", "no ODO"),
    "a wrong wheel": ("main.c", "PULSE_MM 27", "PULSE_MM 28", "the wheel", "odometer"),
    "a slow clock": ("uno.c", "/ 1000 - 1", "/ 1000 + 3", "the wheel", "clock"),
    "a wrong speed": ("main.c", "* 3600 /", "* 2400 /", "the wheel", "speed"),
    "a cut is missed": ("main.c", "SUDDEN_STOP 300", "SUDDEN_STOP 30000", "the wheel", "relay"),
    "half a handle": ("main.c", "0 : position", "0 : position / 2", "the wheel", "handle"),
    "lamps swapped": ("main.c", "] = LAMP_COAST", "] = LAMP_HOLD", "normal", "coast never"),
    "times compared": ("main.c", "now - since >= ms", "now >= since + ms", "wrap", "relay"),
    "no checksum": ("advisor_link.h", "(wanted | 0x20)) return 0", "0) {}", "noise", "pins"),
}  # fmt: skip
EVERY_DAY = ("EMG is ignored", "no TRP", "no watchdog", "a wrong wheel")


@pytest.mark.parametrize(
    "fault", [n if n in EVERY_DAY else pytest.param(n, marks=pytest.mark.sweep) for n in PLANTED]
)
def test_a_planted_fault_fails_the_suite(tmp_path, fault):
    *change, name, cause = PLANTED[fault]
    case = only_case(reference(tmp_path, change), "--case", name, exit_code=1)
    assert cause in "\n".join(case["failures"])


def test_a_run_is_repeatable_to_the_byte_and_leaves_junit_and_a_trace(uno, tmp_path):
    from vcd.reader import TokenKind, tokenize

    text = 'until_s = 8\nfaults = ["noise=0.5", "unplug@2+4"]\nexpect = { withdrawn = true }'
    for folder in "ab":
        words = (suite(tmp_path, text), "--board", uno, "--output", tmp_path / folder)
        assert advisor_json("hil", *words)["board"]["flash_bytes"] < 16_000
    for name in ("01-a.in", "01-a.out", "01-a.vcd"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
    assert "01-a.vcd" in ElementTree.parse(tmp_path / "a/junit.xml").findtext(".//system-out")
    with (tmp_path / "a/01-a.vcd").open("rb") as file:
        tokens = list(tokenize(file))
    codes = {t.var.reference: t.var.id_code for t in tokens if t.kind is TokenKind.VAR}
    changes = [t.scalar_change for t in tokens if t.kind is TokenKind.CHANGE_SCALAR]
    assert "".join(c.value for c in changes if c.id_code == codes["relay"]) == "z010"
    assert {"wheel", "handle_volts", "brake", "EMG", "speed_kmh"} < codes.keys()


def test_other_pins_are_mapped_by_a_suite_or_for_the_built_in_one(tmp_path):
    moved = ("uno.c", "RELAY_PIN _BV(PD7)", "RELAY_PIN _BV(PD5)")
    inverted = ("uno.c", "RELAY ? RELAY_PIN : 0", "RELAY ? 0 : RELAY_PIN")
    elf = reference(
        tmp_path,
        moved,
        inverted,
        ("uno.c", "    DDRB =", "    PORTD = RELAY_PIN, DDRB ="),
        ("uno.c", "PORTD = WHEEL_PIN;", "PORTD |= WHEEL_PIN;"),
    )
    only_case(elf, SAMPLE)
    only_case(elf, "--case", "hangs", "--pinout", SAMPLE)
    assert "never opened" in str(only_case(elf, "--case", "hangs", exit_code=1)["failures"])


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ('pin = "power", is = "on", when = "POWER", within_ms = 0.1', "ms after POWER at"),
        ('pin = "buzzer", is = "on", when = "POWER", within_ms = 50', "buzzer went off at"),
        ('pin = "relay", is = "off", when = "EMG", within_ms = 200', "was not tested"),
    ],
)
def test_a_broken_rule_says_when(uno, tmp_path, rule, cause):
    path = suite(tmp_path, f"until_s = 2\nexpect.pins = [{{ {rule} }}]")
    assert cause in only_case(uno, path, exit_code=1)["failures"][0]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("sleep_enable(); sleep_cpu();", "UART sent nothing"),
        ("*(volatile char *)0x9000 = 1;", "crashed"),
        ("UBRR0 = 103; UCSR0B = 8; UDR0 = 'x'; sleep_cpu();", "set to 9615 baud"),
        pytest.param("for (;;) {}", "UART sent nothing", marks=pytest.mark.sweep),
    ],
)
def test_firmware_that_never_reports_fails_with_the_cause(tmp_path, body, cause):
    (failure,) = only_case(program(tmp_path, body), "--case", "normal", exit_code=1)["failures"]
    assert cause in failure


def test_firmware_whose_clock_stands_still_fails_in_the_end(tmp_path):
    elf = reference(tmp_path, ("main.c", "odo = {now,", "odo = {7,"))
    path = suite(tmp_path, "until_s = 1\nexpect = { withdrawn = false }")
    assert "had not ended" in only_case(elf, path, exit_code=1)["failures"][0]


def test_a_slow_line_to_the_chip_gets_the_newest_advice(tmp_path):
    elf = reference(
        tmp_path,
        ("uno.c", "BAUD 115200", "BAUD 7200"),
        ("main.c", "send((adv_frame){.type = ADV_HDL, .as.hdl = {handle()}});", ""),
    )
    rule = '{ pin = "relay", is = "on", when = "always", within_ms = 4000 }'
    path = suite(tmp_path, f"until_s = 20\nexpect.pins = [{rule}]")
    result = advisor("hil", path, "--board", elf, "--baud", 7200, "--output", tmp_path)
    assert (result.exit_code, "too slow at 7200 baud" in result.stderr) == (0, True)


def test_a_random_run_passes_and_one_that_fails_is_written_out_with_its_board(uno, tmp_path):
    words = ("--random", 1, "--seed", 3, "--output", tmp_path)
    assert advisor_json("hil", *words, "--board", uno)["passed"] == 1
    result = advisor("hil", *words, "--board", program(tmp_path, "sleep_cpu();"))
    again = next(line for line in result.stdout.splitlines() if "advisor hil" in line)
    assert "hangs" in advisor(*shlex.split(again)[1:], "--output", tmp_path).stdout
