"""The type march: a train's fastest run, against which the studies measure."""

from advisor.base.errors import InputError
from advisor.model.scenario import Scenario
from advisor.predict import planner
from advisor.predict.result import Plan


def type_march(run: Scenario) -> Plan:
    """With no dwell. A stall or a runaway leaves nothing to price."""
    result = planner.march(run.untimed())
    if result.problems:
        raise InputError(f"{run.train.name} on {run.line.name}: {result.problems[0].message}")
    return result
