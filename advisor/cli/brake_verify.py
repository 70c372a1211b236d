"""`advisor brake --verify`: the curves' properties, against the simulated train."""

from advisor.cli.output import fail, print_result, progress
from advisor.model.kinds import kind_of
from advisor.model.scenario import Scenario
from advisor.report.verification import verification_json, verification_text
from advisor.study.braking.verification import Property, verify
from firmware_sim.firmware import PLANTS


def show_verification(scenario: Scenario, as_json: bool) -> None:
    with progress("Braking at every target") as advance:
        found = verify(scenario, PLANTS[kind_of(scenario.train)], advance)
    print_result(verification_json(scenario, found), verification_text(scenario, found), as_json)
    fail(_complaint(each) for each in found.properties.values() if each.failures)


def _complaint(tested: Property) -> str:
    more = len(tested.failures) - 1
    return tested.failures[0] + (f" (and {more} more; --json lists them)" if more else "")
