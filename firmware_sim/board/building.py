"""Compiles the emulator against this machine's libsimavr, once, into the user's cache."""

import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from importlib.resources import files
from pathlib import Path

from advisor.base.errors import InputError

CURE = "On Debian or Ubuntu: sudo apt install gcc libsimavr-dev"
_INSTALLED_UNDER = ("/usr", "/usr/local", "/opt/homebrew")
_PATIENCE = 120.0
"""Seconds for the compiler."""


@cache
def emulator() -> Path:
    """Raises InputError, with the cure, if a tool is missing."""
    if sys.platform == "win32":
        raise InputError("--board needs simavr, which is not built for Windows here. Use WSL.")
    source = (files("firmware_sim") / "c" / "emulator.c").read_bytes()
    prefix = _simavr_prefix()
    # The program reaches into simavr's structures, so another simavr needs another build.
    headers = (path.read_bytes() for path in sorted((prefix / "include/simavr").glob("*.h")))
    digest = hashlib.sha256(b"".join((source, os.fsencode(prefix), *headers))).hexdigest()
    program = _cache_folder() / f"emulator-{digest[:16]}"
    if not program.exists():
        try:
            _compile(source, prefix, program)
        except OSError as error:
            raise InputError(
                f"{program.parent}: cannot build the emulator there: {error.strerror}. "
                "Set ADVISOR_DATA to a folder that you can write."
            ) from None
    return program


def _simavr_prefix() -> Path:
    chosen = os.environ.get("SIMAVR_PREFIX")
    for prefix in map(Path, [chosen] if chosen else _INSTALLED_UNDER):
        if (prefix / "include/simavr/sim_avr.h").exists():
            return prefix
    raise InputError(f"--board needs simavr's library and headers. {CURE}")


def _cache_folder() -> Path:
    import platformdirs

    chosen = os.environ.get("ADVISOR_DATA")
    return Path(chosen).absolute() if chosen else platformdirs.user_cache_path("rail-advisor")


def _compile(source: bytes, prefix: Path, program: Path) -> None:
    compiler = shlex.split(os.environ.get("CC", "")) or ["cc"]
    if not shutil.which(compiler[0]):
        raise InputError(f"--board needs a C compiler, and there is no {compiler[0]}. {CURE}")
    program.parent.mkdir(parents=True, exist_ok=True)
    # Built aside, since several runs may start at once.
    with tempfile.TemporaryDirectory(dir=program.parent) as folder:
        built, library = Path(folder, "emulator"), prefix / "lib"
        flags = ["-O2", f"-I{prefix}/include/simavr", f"-L{library}", f"-Wl,-rpath,{library}"]
        command = [*compiler, *flags, "-o", str(built), "-x", "c", "-", "-lsimavr"]
        try:
            done = subprocess.run(command, input=source, capture_output=True, timeout=_PATIENCE)
        except subprocess.TimeoutExpired:
            raise InputError(f"{compiler[0]} did not build the emulator in time.") from None
        if done.returncode:
            lines = done.stderr.decode(errors="replace").splitlines() or ["it failed"]
            cause = next((line for line in lines if "error" in line or "cannot" in line), lines[0])
            raise InputError(f"the emulator does not build against simavr: {cause}. {CURE}")
        built.replace(program)
