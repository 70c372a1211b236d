"""The ELF file that goes on the board."""

import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from advisor.base.errors import InputError
from advisor.storage.inputs import note_input

if TYPE_CHECKING:
    from elftools.elf.elffile import ELFFile

CHIP = "atmega328p"
FLASH_BYTES, RAM_BYTES, EEPROM_BYTES = 32_768, 2048, 1024
LARGEST_FILE = 32_000_000
"""Bytes, nearly all of which would be for a debugger."""
# Where avr-gcc puts each kind of memory in its one space of addresses.
_DATA, _EEPROM, _FUSES = 0x800000, 0x810000, 0x820000
_RAM = range(_DATA + 0x100, _DATA + 0x100 + RAM_BYTES)
_CORE = 5
"""avr5, in the low bits of the header's flags."""
_BUILD = f"Give the ELF file that avr-gcc -mmcu={CHIP} links."


class Variable(NamedTuple):
    address: int
    size: int


class Program(NamedTuple):
    path: Path
    flash: Mapping[int, bytes]
    eeprom: Mapping[int, bytes]
    """Each by its address."""
    ram_bytes: int
    """Without the stack."""
    main: int | None
    variables: Mapping[str, Variable]

    @property
    def flash_bytes(self) -> int:
        return sum(map(len, self.flash.values()))


def load_program(path: Path) -> Program:
    from elftools.elf.elffile import ELFFile

    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Build it first, with make.") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. {_BUILD}") from None
    note_input(path)
    if len(data) > LARGEST_FILE:
        raise InputError(f"{path}: the file is over {LARGEST_FILE // 10**6} MB. {_BUILD}")
    if not data.startswith(b"\x7fELF"):
        what = "Intel HEX, and no ELF file" if data.startswith(b":") else "no AVR program"
        raise InputError(f"{path}: this is {what}. {_BUILD}")
    try:
        return _program(path, ELFFile(io.BytesIO(data)))
    except InputError as error:
        raise InputError(f"{path}: {error}. {_BUILD}") from None
    except Exception:  # a damaged file fails in many ways inside the library
        raise InputError(f"{path}: the ELF file is damaged or cut short. Build it again.") from None


def _program(path: Path, elf: "ELFFile") -> Program:
    _check_target(elf)
    flash, eeprom, ram = {}, {}, 0
    for segment in elf.iter_segments("PT_LOAD"):
        address, data = segment["p_paddr"], segment.data()
        if len(data) < segment["p_filesz"]:
            raise EOFError
        ram += segment["p_memsz"] * (_DATA <= segment["p_vaddr"] < _EEPROM)
        if data and address < _DATA:
            flash[address] = data
        elif data and _EEPROM <= address < _FUSES:
            eeprom[address - _EEPROM] = data
    if 0 not in flash:
        raise InputError("it has no code at address 0, where the chip starts")
    sizes = (("flash", _end(flash), FLASH_BYTES), ("EEPROM", _end(eeprom), EEPROM_BYTES))
    for memory, used, most in (*sizes, ("RAM", ram, RAM_BYTES)):
        if used > most:
            raise InputError(f"it needs {used} bytes of {memory}, and the chip has {most}")
    symbols = _symbols(elf)
    variables = {n: Variable(at - _DATA, size) for n, (at, size) in symbols.items() if at in _RAM}
    main = symbols["main"].address if "main" in symbols else None
    return Program(path, flash, eeprom, ram, main, variables)


def _check_target(elf: "ELFFile") -> None:
    if elf["e_machine"] != "EM_AVR":
        raise InputError(f"this is no AVR program, but one for {elf.get_machine_arch()}")
    if elf["e_type"] != "ET_EXEC":
        raise InputError("this is an object file, and has not been linked")
    note = elf.get_section_by_name(".note.gnu.avr.deviceinfo")
    named = re.search(rb"\0((?:at|avr)\w+)\0", note.data()) if note else None
    chip = named[1].decode() if named else None
    if chip not in (None, CHIP, CHIP.removesuffix("p")) or elf["e_flags"] & 0x7F != _CORE:
        raise InputError(f"it is built for {chip or 'another AVR'}, and only {CHIP} is emulated")


def _end(parts: Mapping[int, bytes]) -> int:
    return max((address + len(data) for address, data in parts.items()), default=0)


def _symbols(elf: "ELFFile") -> dict[str, Variable]:
    """A function's own static variable has a number after a dot, which is left out."""
    from elftools.elf.sections import SymbolTableSection

    table = elf.get_section_by_name(".symtab")
    found = table.iter_symbols() if isinstance(table, SymbolTableSection) else ()
    return {
        each.name.partition(".")[0]: Variable(each["st_value"], each["st_size"])
        for each in found
        if each["st_size"]
    }
