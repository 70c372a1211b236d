"""Synthetic runs in which the search once found a fault, shrunk and written out."""

import json
from pathlib import Path

import pytest

from advisor.hil.draft import CaseDraft
from tests.hil.drafts import debriefed

LINES = Path(__file__).with_name("found.jsonl").read_text("utf-8").splitlines()


@pytest.mark.parametrize("case", [CaseDraft(**json.loads(x)) for x in LINES], ids=lambda x: x.name)
def test_it_breaks_no_invariant(tmp_path, case):
    assert debriefed(case, tmp_path).outcome.time > 0
