"""`firmware-sim --board`."""

import contextlib
import json
import subprocess
import sys
from pathlib import Path

from advisor import Advisor
from advisor.files import assemble
from advisor.link.transport import SerialPort
from advisor.run.controls import Controls
from advisor.run.session import Session
from tests.board.firmwares import needs_avr, program
from tests.hil.test_devices import running
from tests.support.terminals import needs_pty

pytestmark = [needs_avr, needs_pty]
SIMULATOR = Path(sys.executable).with_name("firmware-sim")


def test_the_cabs_handle_moves_the_train_and_its_emergency_brake_stops_it(uno):
    """The lesson starts at km 1.8, which the firmware does not know."""
    command = [SIMULATOR, "lesson-2-restriction", "--board", uno, "--lockstep", "--json"]
    with running(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        with contextlib.closing(SerialPort(json.loads(process.stdout.readline())["port"])) as port:
            session = Session(Advisor(assemble(scenario="lesson-2-restriction")), port, Controls())

            def until(holds):
                moments = filter(None, (session.step() for _ in range(1000)))
                return next(moment for moment in moments if holds(moment.truth.speed))

            session.controls.handle = 1.0
            moment = until(lambda speed: speed > 3)
            session.controls.emergency = True
            until(lambda speed: speed == 0)
        shown = process.communicate(timeout=60)[1].decode()
    assert abs(moment.sample.position - moment.truth.position) < 1
    assert moment.sample.position > 1800
    assert shown.index("relay on") < shown.index("relay off")


def test_firmware_that_hangs_ends_it_with_the_cause(tmp_path):
    command = [SIMULATOR, "--board", program(tmp_path, "sleep_cpu();"), "--speed-up", "1000"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (result.returncode, "the firmware hangs" in result.stderr) == (1, True)
