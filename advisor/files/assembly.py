"""Turns a command's options into one scenario."""

from dataclasses import replace

from advisor.files.load import load_line, load_restrictions, load_scenario, load_train
from advisor.model.rail import rail_named
from advisor.model.scenario import Scenario

DEFAULT_SCENARIO = "regional"
DEFAULT_TRAIN = "ute2240"


def assemble(
    *,
    scenario: str | None = None,
    line: str | None = None,
    train: str | None = None,
    first: str | None = None,
    last: str | None = None,
    restrictions: str | None = None,
    rail: str | None = None,
) -> Scenario:
    """The scenario with each part that is given put in the place of its own."""
    if scenario is None and line is not None:
        track = load_line(line)
        run = Scenario.calling_everywhere(
            track, load_train(DEFAULT_TRAIN if train is None else train)
        )
    else:
        run = load_scenario(DEFAULT_SCENARIO if scenario is None else scenario)
        if train is not None:
            run = replace(run, train=load_train(train))
        if line is not None:
            # The timetable and the restrictions belong to the line that they were written for.
            moved = Scenario.calling_everywhere(load_line(line), run.train)
            run = replace(moved, rail=run.rail, margin=run.margin)
    if restrictions is not None:
        run = replace(run, restrictions=load_restrictions(restrictions, run.line))
    if rail is not None:
        run = replace(run, rail=rail_named(rail))
    return run if first is None and last is None else run.between(first, last)
