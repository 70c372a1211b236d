"""Runs one case: against a device, against the simulated train over a port or in memory, or with
that train on the pins of an emulated board."""

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from advisor.base.errors import InputError, warn
from advisor.drivers.scripted import scripted_driver
from advisor.hil.checks import OF_A_BOARD, Observed, failures
from advisor.hil.excuses import Excuses
from advisor.hil.invariants import LONGEST_LEG, LONGEST_RUN, SLOWEST_RUN, Invariant, Witness
from advisor.hil.junit import Result
from advisor.hil.pins import broken_rule
from advisor.hil.probe import Probe
from advisor.hil.serving import Wiring, served
from advisor.hil.suite import Case, Takeover
from advisor.link.messages import AdviceFrame
from advisor.link.pacing import PacedPort, open_paced
from advisor.link.transport import ReconnectingPort, Transport
from advisor.model.kinds import kind_of
from advisor.model.line import Restriction
from advisor.model.loading import Loading
from advisor.model.rail import Rail
from advisor.model.scenario import Scenario
from advisor.onboard.advisor import Advisor
from advisor.run.changes import frame_of
from advisor.run.controls import Controls, Driver
from advisor.run.headless import LONGEST_STAND, run_to_end
from advisor.run.session import Session
from advisor.run.state import Moment
from advisor.storage.writing import written_aside
from advisor.training.exercise import Exercise
from advisor.training.faults import Part
from advisor.training.header import Header
from advisor.training.mode import Mode
from advisor.training.playback import Playback
from advisor.training.record import Recorder, read_record
from firmware_sim.board.chip import BoardError
from firmware_sim.board.fitting import Board
from firmware_sim.board.rig import HUNG_AFTER, Rig
from firmware_sim.faults import Fault
from firmware_sim.firmware import Equipment, Firmware, Pipe

LEAST_STAND = 180.0
"""Seconds, and more for a train that is slow to answer, after which one that stands is stuck."""


def equipment_of(case: Case, *, has_board: bool = False) -> Equipment:
    faults = [Fault.parse(text, has_board=has_board) for text in case.faults]
    period_ms = round(1000 * case.period)
    return Equipment(case.sensor, case.wear, case.tunnels, faults, period_ms, case.joins)


def train_for(case: Case, board: Board | None = None) -> Firmware | Rig | None:
    """None for a case that runs on a device."""
    if board and (case.port or case.real_time):
        raise InputError("an emulated board has no port, and goes by its own clock.")
    if board:
        board, equipment = board._replace(pinout=case.pinout), equipment_of(case, has_board=True)
        return Rig(board, case.scenario, case.seed, equipment, traces=True)
    if case.pin_rules or case.expect.keys() & OF_A_BOARD.keys():
        raise InputError("it expects something of a board. Add --board FILE.elf.")
    if case.port and case.faults:
        raise InputError("faults are the simulated train's, and this case runs on a device.")
    if "invariants" in case.expect and (case.port or case.real_time):
        raise InputError("invariants are checked in memory, with no port and not in real time.")
    return None if case.port else Firmware(case.scenario, case.seed, equipment=equipment_of(case))


def run_case(case: Case, train: Firmware | Rig | None, wiring: Wiring, stem: Path) -> Result:
    """Its record, its bytes and any trace go to files that are named after `stem`."""
    started, seen = time.monotonic(), Observed(case.scenario.line.posts)
    rig = train if isinstance(train, Rig) else None
    paths = [Path(f"{stem}.{suffix}") for suffix in ("run", "in", "out", *["vcd"] * bool(rig))]
    interrupt, aside = None, []
    with contextlib.ExitStack() as files:
        try:
            stem.parent.mkdir(parents=True, exist_ok=True)
            aside = [files.enter_context(written_aside(path)) for path in paths]
            try:
                trouble = _probed(case, train, wiring, seen, aside[:3])
            finally:
                if rig:
                    with aside[3].open("w", encoding="ascii") as file:
                        rig.trace.write_vcd(file)
        except OSError as error:
            raise InputError(f"{stem.parent}: cannot write there: {error.strerror}") from None
        except KeyboardInterrupt as error:
            # The bytes so far are what shows why a device had to be stopped.
            if not aside or not all(path.exists() for path in aside):
                raise
            interrupt = error
    if interrupt:
        raise interrupt
    found = [*filter(None, _failures(case, rig, seen, trouble))]
    trace = str(paths[3]) if rig else ""
    return Result(case.name, time.monotonic() - started, found, str(paths[0]), trace=trace)


def _failures(case: Case, rig: Rig | None, seen: Observed, trouble: str) -> list[str]:
    if rig is None:
        return [trouble, *failures(seen, case.expect)]
    # All else would only follow from that.
    if rig.failure or not seen.changes:
        return [rig.failure or trouble or "the advisor answered no report"]
    seen.trace, faults = rig.trace, equipment_of(case, has_board=True).faults
    broken = filter(None, (broken_rule(rule, rig.trace, faults) for rule in case.pin_rules))
    return [trouble, *failures(seen, case.expect), *(f"pins: {text}" for text in broken)]


def _probed(
    case: Case, train: Firmware | Rig | None, wiring: Wiring, seen: Observed, paths: list[Path]
) -> str:
    """Returns why the run gave up, if that fails the case."""
    record, received, sent = paths
    witness = _witness(case, train) if train and "invariants" in case.expect else None
    with contextlib.ExitStack() as stack:
        port = stack.enter_context(_opened(case, train, witness, wiring))
        probe = stack.enter_context(contextlib.closing(Probe(port, seen, received, sent)))
        exercise = _exercise(case, probe, Advisor(case.scenario))
        probe.listen_to(exercise.session)
        _connect(case, exercise.session, port, train)
        trouble = _recorded(case, exercise, record, witness, train)
    seen.outcome, seen.safety = exercise.debrief.outcome, exercise.debrief.parts[Part.SAFETY]
    seen.breaches = witness.breaches if witness else []
    return "" if witness else trouble


@contextlib.contextmanager
def _opened(
    case: Case, train: Firmware | Rig | None, witness: Witness | None, wiring: Wiring
) -> Iterator[Transport]:
    with contextlib.ExitStack() as stack:
        port: Transport
        if isinstance(train, Rig):
            stack.callback(train.close)
            port = PacedPort(witness or train, train.baud, lambda: train.time)
        elif witness:
            port = witness
        elif train:
            url = stack.enter_context(served(train, wiring, case.real_time))
            port = ReconnectingPort(url, wiring.baud)
        else:
            port = open_paced(case.port, wiring.baud)
        yield stack.enter_context(contextlib.closing(port))


def _connect(case: Case, session: Session, port: Transport, train: Firmware | Rig | None) -> None:
    if isinstance(port, PacedPort):
        session.pace(port, lambda complaint: warn(f"{case.name}: {complaint}."))
    if isinstance(train, Rig):
        session.silence.go_by(lambda: train.time)
        # The session's clock is the firmware's, which misses the time that the chip was off.
        train.deadline = 2 * min(case.until, _time_allowed(case.scenario)) + 6 * HUNG_AFTER


def witnessed(case: Case, record: Path, board: Board | None = None) -> tuple[Witness, Exercise]:
    """Runs a case in memory against the invariants. Raises InputError for a run that is refused."""
    advisor, train = Advisor(case.scenario), train_for(case, board)
    if advisor.problems or train is None:
        raise InputError("; ".join(problem.message for problem in advisor.problems))
    witness = _witness(case, train)
    with _opened(case, train, witness, Wiring()) as port:
        exercise = _exercise(case, port, advisor)
        _connect(case, exercise.session, port, train)
        _recorded(case, exercise, record, witness, train)
    return witness, exercise


def _witness(case: Case, train: Firmware | Rig) -> Witness:
    equipment = equipment_of(case, has_board=isinstance(train, Rig))
    if isinstance(train, Rig):
        # Whatever restarts a board, its count of the distance starts again.
        faults = [
            f._replace(kind="restart") if f.kind in ("reboot", "hang") else f
            for f in equipment.faults
        ]
        equipment = equipment._replace(sensor="wheel", faults=faults)
    return Witness(train, Excuses(train, equipment), obeys=case.driver == "follow")


def _exercise(case: Case, port: Transport, advisor: Advisor) -> Exercise:
    session = Session(advisor, port, Controls(), 0.0, case.installation)
    session.controls.driver = _driver(case, session)
    now = datetime.now().astimezone()
    header = Header(case.scenario, case.name, Mode.DEMO, now, 0.0, None, case.installation)
    return Exercise(session, header, owns_time=not case.port)


def _driver(case: Case, session: Session) -> Driver:
    driver = scripted_driver(case.driver, case.scenario, case.seed, None, by_hand=case.by_hand)

    def hands(time: float, position: float, speed: float, advice: AdviceFrame) -> float:
        handle = driver.hands(time, position, speed, advice)
        if takeover := _takeover(case, session):
            session.controls.emergency |= takeover.is_emergency
        return takeover.handle if takeover else handle

    return driver._replace(hands=hands) if case.takeovers else driver


def _takeover(case: Case, session: Session) -> Takeover | None:
    elapsed = session.clock.elapsed
    return next((each for each in case.takeovers if each.start <= elapsed < each.end), None)


def _recorded(
    case: Case,
    exercise: Exercise,
    path: Path,
    witness: Witness | None,
    train: Firmware | Rig | None,
) -> str:
    """Runs the exercise to its end. Returns why it gave up, if it did."""
    session, until = exercise.session, case.until
    if witness:

        def observe(moment: Moment) -> None:
            if _takeover(case, session):
                witness.excuses.note_takeover()
            witness.observe(moment)

        session.on_moment.append(observe)
        until = min(until, _time_allowed(case.scenario))
    with contextlib.closing(Recorder(path, exercise.header, in_blocks=bool(witness))) as recorder:
        session.tap = recorder.write
        try:
            trouble = _run(case, session, until)
        except BoardError as error:
            trouble = str(error)
            if witness:
                witness.note(Invariant.ENDS, trouble)
        recorder.finish(exercise.debrief)
    if recorder.trouble:
        raise OSError(None, recorder.trouble)
    if witness:
        frames = _replayed(path, exercise, witness.note)
        is_finished = session.finished or session.clock.elapsed >= case.until
        witness.judge_ending(trouble, is_finished=is_finished, size=len(frames))
        witness.judge_debrief(exercise.debrief, exercise.log)
        if isinstance(train, Firmware):
            _compare_from_the_start(case, frames, until, witness.note)
    return trouble


def _run(case: Case, session: Session, until: float) -> str:
    """A search has many trains that stall, and does not wait long for each."""
    stand = LONGEST_STAND
    if "invariants" in case.expect:
        stand = LEAST_STAND + 20 * kind_of(case.scenario.train).settling_time
    return run_to_end(session, until, is_patient=False, longest_stand=stand)


def _time_allowed(scenario: Scenario) -> float:
    calls = scenario.timetable.calls
    booked = (time for call in calls for time in (*call.arrival, *call.departure))
    last = max((time - scenario.timetable.start for time in booked if abs(time) < 1e9), default=0)
    length = scenario.position(calls[-1]) - scenario.position(calls[0])
    return max(last, 0) + LONGEST_RUN + LONGEST_LEG * len(calls) + length / SLOWEST_RUN


def _replayed(path: Path, exercise: Exercise, note: Callable[[Invariant, str], None]) -> bytes:
    """Reads a record back and advises it again. Returns its frames."""
    header, frames, debrief = read_record(path)
    playback = Playback(header, frames)
    while not playback.session.finished:
        playback.session.step()
    if playback.differences:
        counts = f"{playback.differences} of {playback.answers}"
        note(Invariant.RECORD, f"the replay's advice differs at {counts} samples")
    kept = exercise.debrief
    if debrief is None or (debrief.outcome, debrief.parts) != (kept.outcome, kept.parts):
        note(Invariant.RECORD, "the record does not give back the run's outcome")
    return frames


def _compare_from_the_start(
    case: Case, frames: bytes, until: float, note: Callable[[Invariant, str], None]
) -> None:
    """A train that is already running, or has its path among others, has settled both before the
    first event can happen, so it has no such twin."""
    twin = _starting_so(case.scenario)
    if twin is case.scenario or twin.entry_speed or twin.traffic:
        return
    case, lines = case._replace(scenario=twin), bytearray()
    train = Firmware(twin, case.seed, equipment=equipment_of(case))
    session = _exercise(case, Pipe(train), Advisor(twin)).session
    session.tap = lines.extend
    _run(case, session, until)
    ours, theirs = (
        [line for line in each.splitlines() if line.startswith((b"@ADV", b"@TRU"))]
        for each in (frames, bytes(lines))
    )
    if ours != theirs:
        first = next((a for a, b in zip(ours, theirs, strict=False) if a != b), b"the end")
        note(Invariant.TIME_ZERO, f"a scenario that starts so differs from {first.decode()} on")


def _starting_so(scenario: Scenario) -> Scenario:
    """With the changes at time zero as its own conditions, rounded as they are on the wire."""
    for event in [event for event in scenario.events if event.is_from_the_start]:
        sent: tuple[Any, ...] = frame_of(event.change)[1:]
        scenario = replace(scenario, events=tuple(e for e in scenario.events if e is not event))
        if isinstance(event.change, Restriction):
            scenario = replace(scenario, restrictions=(*scenario.restrictions, Restriction(*sent)))
        elif isinstance(event.change, Loading):
            scenario = replace(scenario, real_train=Loading(*sent))
        elif isinstance(event.change, Rail):
            scenario = replace(scenario, rail=event.change)
    return scenario
