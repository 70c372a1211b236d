"""The wire: reply latency against a bare echo, and a long run of faults.

python -m benchmarks.wire [latency] [endurance]
"""

import resource
import subprocess
import sys
import time
from statistics import median

from advisor.cli.wiring import scripted_driver, simulated_session
from advisor.files import load_scenario
from advisor.link.framer import Framer
from advisor.link.frames import encode
from advisor.link.messages import Odometry, Truth
from advisor.onboard.advisor import Advisor
from advisor.onboard.positioning.report import Quality
from advisor.onboard.thresholds import POSITION_ERROR
from advisor.run.intake import Intake
from firmware_sim.faults import Fault
from firmware_sim.firmware import Equipment, Firmware
from firmware_sim.plant import Plant
from firmware_sim.terminal import PseudoTerminal
from tests.support.synthetic import main_line

ECHO = """
import serial, sys
port = serial.Serial(sys.argv[1], timeout=1)
while True:
    port.write(port.read(port.in_waiting or 1))
"""
FRAMES = 1500


def _median_reply(command: list[str], frames: list[bytes]) -> float:
    terminal, times = PseudoTerminal(), []
    with subprocess.Popen([*command, terminal.path], stderr=subprocess.DEVNULL) as peer:
        time.sleep(3)
        for frame in frames:
            reply, started = b"", time.perf_counter()
            terminal.write(frame)
            while not reply.endswith(b"\n"):
                reply += terminal.read(1)
            times.append(time.perf_counter() - started)
            time.sleep(max(0.01 - times[-1], 0))
        peer.kill()
    terminal.close()
    return median(times)


def latency() -> None:
    """At 100 Hz, against the whole `advisor drive` command, recording as it does by default."""
    scenario = load_scenario("regional")
    session = simulated_session(Advisor(scenario), scripted_driver("follow", scenario, 0, None), 0)
    samples = [moment.sample for _ in range(FRAMES + 100) if (moment := session.step())][100:]
    frames = [encode(Odometry(n, 100 * n, s.position, s.speed)) for n, s in enumerate(samples)]
    echo = _median_reply([sys.executable, "-c", ECHO], frames)
    ours = _median_reply([sys.executable, "-m", "advisor", "drive", "--headless", "--port"], frames)
    print(
        f"median reply: echo {echo * 1e6:.0f} us, advisor {ours * 1e6:.0f} us = {ours / echo:.2f}x"
    )


def endurance(frames: int = 1_000_000) -> None:
    """An accepted sample is stale if it is further from the truth than the sensor ever is, and
    wrong if it is beyond the error that braking allows for."""
    scenario = main_line(0, 3000e3)
    steady = [f"{kind}=0.03" for kind in ("flip", "lose", "repeat", "reorder", "split", "noise")]
    kinds = ("jump@{}+2", "freeze@{}+5", "reboot@{}", "unplug@{}")
    rare = [kinds[n % 4].format(2000 * n + 500) for n in range(frames // 20_000)]
    faults = [*map(Fault.parse, ["wrap", *steady, *rare])]
    train = Firmware(scenario, equipment=Equipment(faults=faults))
    framer, intake, plant = Framer(), Intake(Advisor(scenario), None), train.plant
    assert isinstance(plant, Plant)
    accepted = stale = wrong = early_memory = 0
    truths: dict[int, Truth] = {}
    for tick in range(frames):
        plant.speed = 20.0
        for message in framer.feed(train.tick()):
            if isinstance(message, Truth):
                truths[message.seq % 16] = message
            elif isinstance(message, Odometry):
                estimate = intake.odometry(message)
                if estimate and estimate.quality is Quality.MEASURED:
                    truth, sample = truths[message.seq % 16], estimate.sample
                    accepted += 1
                    off = abs(sample.position - truth.post)
                    stale += off > 0.6
                    wrong += off > POSITION_ERROR or abs(sample.speed - truth.speed) > 0.1
        if tick == frames // 10:
            early_memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    growth = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / early_memory
    print(
        f"{frames} frames: {accepted} accepted, {framer.rejected} lines rejected, "
        f"{stale} stale, {wrong} wrong; peak memory {growth:.3f}x that at a tenth of the run"
    )


if __name__ == "__main__":
    for name in sys.argv[1:] or ["latency", "endurance"]:
        latency() if name == "latency" else endurance()
