"""Firmware to test with, built by avr-gcc."""

import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.cli.running import advisor_json

HAS_AVR = bool(shutil.which("avr-gcc")) and Path("/usr/include/simavr").is_dir()
LACKS_AVR = "needs the gcc-avr, avr-libc and libsimavr-dev packages"
needs_avr = pytest.mark.skipif(not HAS_AVR, reason=LACKS_AVR)


def reference(folder, *changes):
    """Written and built as a user would. Each change is a file, a text in it and the new text."""
    commands = advisor_json("new", "--device", folder, "--board", "uno")
    for name, old, new in changes:
        text = (folder / name).read_text()
        assert old in text
        (folder / name).write_text(text.replace(old, new))
    built = subprocess.run(shlex.split(commands["build"]), capture_output=True, check=True)
    assert changes or not built.stderr
    return folder / "firmware.elf"


def program(folder, body, *flags, before=""):
    """With this as the body of its `main`."""
    headers = ("avr/io.h", "avr/interrupt.h", "avr/sleep.h", "avr/wdt.h", "avr/eeprom.h")
    source = "".join(f"#include <{name}>\n" for name in headers)
    source += f"{before}\nint main(void) {{ {body} }}\n"
    command = ["avr-gcc", "-Os", *(flags or ["-mmcu=atmega328p"]), "-o", folder / "own.elf"]
    subprocess.run([*command, "-xc", "-"], input=source.encode(), check=True)
    return folder / "own.elf"
