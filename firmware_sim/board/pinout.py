"""What is connected to which pin. The default is the reference firmware's."""

from collections.abc import Mapping
from typing import NamedTuple

from advisor.files.core.document import Section
from advisor.files.core.limits import Range
from advisor.files.core.source import Location, open_source
from advisor.files.toml.parse import parse_toml

PORT_B, PORT_C, PORT_D = 0, 8, 16
PINS = {
    **{f"PB{bit}": PORT_B + bit for bit in range(6)},
    **{f"{name}{bit}": PORT_C + bit for bit in range(6) for name in ["PC", "A"]},
    **{f"{name}{bit}": PORT_D + bit for bit in range(2, 8) for name in ["PD", "D"]},
    **{f"D{8 + bit}": PORT_B + bit for bit in range(6)},
}
"""By the chip's names and the Uno's. D0 and D1 are the UART's."""
INPUTS = ("wheel", "reverse", "handle")
MOST_COUNTERS = 8
_PULSE, _CRYSTAL = Range(5, 5000, "mm", 1e-3), Range(1, 20, "MHz", 1e6)
_ON_THE_UNO = {"wheel": "D2", "reverse": "D4", "handle": "A0", "buzzer": "D6", "relay": "D7"}
_ON_THE_UNO |= {"power": "D8", "hold": "D9", "coast": "D10", "brake": "D11"}
_USUAL_PINS = {name: PINS[pin] for name, pin in _ON_THE_UNO.items()}


class Pinout(NamedTuple):
    pins: Mapping[str, int] = _USUAL_PINS
    active_low: frozenset[str] = frozenset()
    pulse: float = 0.027
    """Metres that a new wheel rolls from one pulse to the next."""
    clock: int = 16_000_000
    counters: Mapping[str, int] = {"clock_ms": 20_000, "seq": 200}
    """The firmware's variables that the fault `wrap` starts so many counts before they wrap."""

    @property
    def outputs(self) -> dict[str, int]:
        return {name: pin for name, pin in self.pins.items() if name not in INPUTS}


REFERENCE = Pinout()


def load_pinout(location: Location) -> Pinout:
    """From the `board` table of a TOML file, which may be a suite."""
    return read_pinout(parse_toml(open_source(location, "pinout")).section("board"), REFERENCE)


def read_pinout(board: Section, base: Pinout) -> Pinout:
    """What the table does not give stays as in `base`."""
    board.allow(("pins", "active_low", "pulse_mm", "clock_mhz", "counters"))
    pins = _pins(board, base.pins) if "pins" in board else base.pins
    low = base.active_low & pins.keys()
    if "active_low" in board:
        low = frozenset(map(str, board.items("active_low")))
    if unknown := sorted(low - pins.keys()):
        raise board.error(f"no pin is called '{unknown[0]}'. Add it to pins.", "active_low")
    return Pinout(
        pins,
        frozenset(low),
        board.number("pulse_mm", _PULSE, base.pulse),
        round(board.number("clock_mhz", _CRYSTAL, base.clock)),
        _counters(board) if "counters" in board else base.counters,
    )


def _keys(board: Section, key: str) -> dict[str, object]:
    board.section(key)
    table = board.value(key)
    assert isinstance(table, dict)
    return table


def _pins(board: Section, base: Mapping[str, int]) -> dict[str, int]:
    """A pin that is given a new use loses its old one."""
    section, table = board.section("pins"), _keys(board, "pins")
    given: dict[str, int] = {}
    for name in (name for name, value in table.items() if value is not False):
        if not (name.isascii() and name.isidentifier()):
            raise section.error("name a pin with letters, digits and _.", name)
        if (pin := PINS.get(section.text(name).upper())) is None:
            raise section.error("give a pin from D2 to D13 or A0 to A5, or false for none.", name)
        if other := next((other for other in given if given[other] == pin), None):
            raise section.error(f"'{other}' is on that pin already. Move one.", name)
        given[name] = pin
    kept = {n: pin for n, pin in base.items() if n not in table and pin not in given.values()}
    for name in (name for name in ("wheel", "handle", "relay") if name in base):
        if name not in kept and name not in table:
            raise section.error(f"'{name}' has lost its pin. Give it another.")
    if "wheel" not in (pins := kept | given):
        raise section.error("the board needs the wheel's pulses. Give their pin.", "wheel")
    if not PORT_C <= pins.get("handle", PORT_C) < PORT_D:
        raise section.error("a voltage needs an analogue pin. Give one of A0 to A5.", "handle")
    return pins


def _counters(board: Section) -> dict[str, int]:
    names = _keys(board, "counters")
    if len(names) > MOST_COUNTERS:
        raise board.error(f"give at most {MOST_COUNTERS}.", "counters")
    return {name: board.section("counters").whole_number(name, 1) for name in names}
