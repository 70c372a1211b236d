"""The manual's examples run."""

import re
import shlex
from pathlib import Path

import pytest

from tests.cli.running import advisor

DOCS = Path(__file__).parents[1] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("code", blocks("api.md", "python"))
def test_python_examples(code):
    assert "assert" in code
    exec(code, {})


@pytest.mark.parametrize("line", "".join(blocks("commands.md", "sh")).splitlines())
def test_commands(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command in line.split(" && "):
        assert advisor(*shlex.split(command)[1:]).exit_code == 0
