"""Synthetic runs in which the search once found a fault, shrunk and written out."""

import json
from pathlib import Path

import pytest

from advisor.hil.bench import witnessed
from advisor.hil.draft import CaseDraft

LINES = Path(__file__).with_name("found.jsonl").read_text("utf-8").splitlines()


@pytest.mark.parametrize("case", [CaseDraft(**json.loads(x)) for x in LINES], ids=lambda x: x.name)
def test_it_breaks_no_invariant(tmp_path, case):
    witness, _exercise = witnessed(case.loaded(tmp_path), tmp_path / "record.run")
    assert witness.breaches == []
