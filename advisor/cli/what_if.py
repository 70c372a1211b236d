"""The what-if options of `advisor restrictions`."""

import functools
from typing import Any

import click

from advisor.console.options import Callback, with_options
from advisor.study.restrictions.changes import Changes

_OPTIONS = (
    click.option("--lift", multiple=True, metavar="[LINE:]KM", help="What if it were gone."),
    click.option("--raise", "raise_", multiple=True, metavar="[LINE:]KM=KMH", help="Or faster."),
    click.option("--shorten", multiple=True, metavar="[LINE:]KM=METRES", help="Or this long."),
    click.option("--swap", multiple=True, metavar="TRAIN=TRAIN", help="What if other stock ran."),
)


def what_if_options(callback: Callback) -> Callback:
    """Hands the command one `changes` in place of these options."""

    @functools.wraps(callback)
    def with_changes(**options: Any) -> None:
        callback(changes=Changes._make(map(options.pop, Changes._fields)), **options)

    return with_options(with_changes, _OPTIONS)
