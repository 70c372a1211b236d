"""Makes one scenario of a scenario's file, or of a command's options."""

from dataclasses import replace

from advisor.files.core.hints import NO_HINTS, Hints
from advisor.files.core.source import Location, Syntax, open_source
from advisor.files.core.unread import reading_together
from advisor.files.load import load_line_file, load_restrictions, load_timetable, load_train
from advisor.files.uncertain_limits import warn_of_uncertain_limits
from advisor.model.etcs import DEFAULT_NATIONAL_VALUES
from advisor.model.freight import emptied
from advisor.model.in_force import with_hours_applied
from advisor.model.rail import rail_named
from advisor.model.scenario import Scenario

DEFAULT_SCENARIO = "regional"
DEFAULT_TRAIN = "ute2240"


@reading_together()
def load_scenario(source: Location, hints: Hints = NO_HINTS) -> Scenario:
    """A built-in scenario or a TOML scenario, with the files that it names."""
    file = open_source(source, "scenario", hints)
    file.refuse_a_ride()
    file.expect([Syntax.TOML], "a scenario is TOML", "If it is a line, give it with --line.")
    from advisor.files.toml.scenario import read_scenario

    return read_scenario(file)


@reading_together()
def assemble(
    *,
    scenario: str | None = None,
    line: str | None = None,
    train: str | None = None,
    first: str | None = None,
    last: str | None = None,
    restrictions: str | None = None,
    timetable: str | None = None,
    rail: str | None = None,
    empty: bool = False,
    hints: Hints = NO_HINTS,
) -> Scenario:
    """The scenario with each part that is given put in the place of its own."""
    if scenario is None and line is not None:
        line_file = load_line_file(line, hints)
        own = line_file.train if train is None else None
        run = line_file.run_by(own or load_train(DEFAULT_TRAIN if train is None else train, hints))
    else:
        run = load_scenario(DEFAULT_SCENARIO if scenario is None else scenario, hints)
        if train is not None:
            run = replace(run, train=load_train(train, hints))
        if line is not None:
            # The timetable and the restrictions belong to the line that they were written for.
            moved = load_line_file(line, hints).run_by(run.train)
            is_usual = run.national_values == DEFAULT_NATIONAL_VALUES
            run = replace(
                moved,
                rail=run.rail,
                margin=run.margin,
                units=run.units,
                # A scenario's own win over a line's, as they do in its file.
                national_values=moved.national_values if is_usual else run.national_values,
            )
    if restrictions is not None:
        run = replace(
            run, restrictions=load_restrictions(restrictions, run.line, hints), dormant=()
        )
    if timetable is not None:
        run = run.timed_by(load_timetable(timetable, run.line, hints))
    if empty:
        run = replace(run, train=emptied(run.train))
    if rail is not None:
        run = replace(run, rail=rail_named(rail))
    run = with_hours_applied(run if first is None and last is None else run.between(first, last))
    warn_of_uncertain_limits(run)
    return run
