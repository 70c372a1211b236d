"""A railway driver advisory simulator.

The names in `__all__` are the public API, in SI units. Every submodule is internal.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from advisor.base.errors import InputError
    from advisor.files import load_line, load_scenario, load_train
    from advisor.model.line import Restriction
    from advisor.onboard.advice import Sample
    from advisor.onboard.advisor import Advisor
    from advisor.predict.braking import braking_curve
    from advisor.predict.etcs import etcs_curves
    from advisor.predict.planner import plan

__all__ = [
    "Advisor",
    "InputError",
    "Restriction",
    "Sample",
    "braking_curve",
    "etcs_curves",
    "load_line",
    "load_scenario",
    "load_train",
    "plan",
]

_HOMES = {
    "Advisor": "onboard.advisor",
    "InputError": "base.errors",
    "Restriction": "model.line",
    "Sample": "onboard.advice",
    "braking_curve": "predict.braking",
    "etcs_curves": "predict.etcs",
    "load_line": "files",
    "load_scenario": "files",
    "load_train": "files",
    "plan": "predict.planner",
}


def __getattr__(name: str) -> object:
    # On demand, so that a command imports only what it runs.
    if name not in _HOMES:
        raise AttributeError(f"module 'advisor' has no attribute '{name}'")
    return getattr(importlib.import_module(f"advisor.{_HOMES[name]}"), name)
