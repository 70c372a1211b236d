"""The emulated chip, with programs of a few lines."""

import contextlib

import pytest

from firmware_sim.board.chip import BoardError, Chip, Edges
from firmware_sim.board.pinout import PINS
from firmware_sim.board.program import load_program
from tests.board.firmwares import needs_avr, program

pytestmark = needs_avr
UART = """
static void start(int divisor) { UBRR0 = divisor; UCSR0A = _BV(U2X0); UCSR0B = 0x18; }
static void put(char byte) { while (!(UCSR0A & _BV(UDRE0))) {} UDR0 = byte; }
"""


@pytest.fixture
def chip_with(tmp_path):
    with contextlib.ExitStack() as stack:

        def make(body, baud=115_200, before=""):
            loaded = load_program(program(tmp_path, body, before=UART + before))
            return stack.enter_context(contextlib.closing(Chip(loaded, 16_000_000, baud)))

        yield make


@pytest.mark.parametrize(("divisor", "baud"), [(16, 115_200), (207, 9600)])
def test_the_uart_sends_ten_bits_to_a_byte_at_its_own_rate(chip_with, divisor, baud):
    chip = chip_with(f"start({divisor}); for (;;) put('x');", baud)
    assert len(chip.run(0.25)[0]) == pytest.approx(0.25 * 2e6 / (divisor + 1) / 10, abs=1.5)


def test_bytes_arrive_at_the_lines_rate(chip_with):
    chip = chip_with("start(207); for (;;) if (UCSR0A & _BV(RXC0)) put(UDR0);", 9600)
    chip.order("send", (text := b"x" * 95 + b"\n").hex())
    assert chip.run(1)[0] == text
    assert chip.time == pytest.approx(0.101, abs=0.0005)


def test_a_program_that_reads_too_late_loses_bytes(chip_with):
    wait = "for (volatile long i = 0; i < 5000; i++) {}"
    chip = chip_with(f"start(16); {wait} for (;;) if (UCSR0A & _BV(RXC0)) put(UDR0);")
    chip.order("send", b"abcdef".hex())
    assert chip.run(0.05)[0] == b"ab"


def test_one_that_writes_too_soon_loses_them_too(chip_with):
    chip = chip_with("start(16); for (char c = 'a'; c < 'g'; c++) UDR0 = c; for (;;) {}")
    assert chip.run(0.01)[0] == b"ab"


def test_pulses_are_counted_on_any_pin_and_a_voltage_is_converted(chip_with):
    body = """start(16); PORTB = 0x10; PCMSK0 = 0x10; PCICR = 1; sei(); while (edges < 50) {}
        ADMUX = 0x63; ADCSRA = 0xC7; while (ADCSRA & _BV(ADSC)) {} put(ADCH); for (;;) {}"""
    chip = chip_with(body, before="volatile char edges; ISR(PCINT0_vect) { edges++; }")
    chip.order("level", PINS["D12"], 0)
    chip.order("volts", 3, 1260)
    chip.toggle(PINS["D12"], Edges(0.001, 0.001, 50))
    assert chip.run(0.0499)[0] == b""
    assert chip.run(0.052)[0] == bytes([64])


def test_the_watchdog_wakes_a_chip_that_sleeps_for_good_and_its_pins_float(chip_with):
    body = "MCUSR = 0; wdt_enable(WDTO_60MS); PORTD = DDRD = 0x80; sleep_enable(); sleep_cpu();"
    chip = chip_with(body)
    assert [change.level for change in chip.run(0.1)[1]] == ["0", "1", "z", "0", "1"]
    assert chip.watchdog_resets == [pytest.approx(0.064, abs=0.001)]


def test_a_reset_keeps_ram_and_a_power_cut_does_not(chip_with):
    before = 'char kept __attribute__((section(".noinit"))); uint8_t EEMEM stored = 7;'
    body = "start(16); put(MCUSR); put(kept); put(eeprom_read_byte(&stored)); kept = 9; for (;;) {}"
    chip, said = chip_with(body, before=before), []
    for number, order in enumerate(("hold", "cut", "hang"), 1):
        said.append(tuple(chip.run(number / 100)[0]))
        chip.order(order)
        chip.order("release")
    assert said == [(1, 0xA5, 7), (2, 9, 7), (1, 0xA5, 7)]


@pytest.mark.parametrize("body", ["*(volatile char *)0xF000 = 1;", "((void (*)(void))0x3000)();"])
def test_a_wild_pointer_is_a_crash(chip_with, body):
    with pytest.raises(BoardError, match="crashed"):
        chip_with(body).run(0.1)
