"""Readers that turn users' files into the model."""

from advisor.files.assembly import assemble, load_scenario
from advisor.files.core.source import built_in_names
from advisor.files.load import (
    load_line,
    load_restrictions,
    load_timetable,
    load_train,
)

__all__ = [
    "assemble",
    "built_in_names",
    "load_line",
    "load_restrictions",
    "load_scenario",
    "load_timetable",
    "load_train",
]
