"""The manual's commands and examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

from tests.board.firmwares import HAS_AVR, LACKS_AVR, reference
from tests.cli.running import advisor

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    pattern = rf"```{language}\n(.*?)```"
    return [code for p in PAGES for code in re.findall(pattern, p.read_text("utf-8"), re.DOTALL)]


def commands():
    """Those that need no terminal and no installing."""
    lines = (line.partition(" #")[0].strip() for line in "".join(blocks("sh")).splitlines())
    return list(dict.fromkeys(line for line in lines if line.startswith("advisor ")))


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("code", blocks("python"))
def test_python_examples(code):
    assert "assert" in code
    exec(code, {})


@pytest.mark.parametrize("line", commands())
def test_commands(line):
    for command in line.split(" && "):
        assert advisor(*shlex.split(command)[1:]).exit_code == 0


@pytest.mark.parametrize("text", blocks("csv") + blocks("toml"))
def test_file_examples(text):
    Path("line.csv").write_text(next(t for t in blocks("csv") if t.endswith("20,,,,Damson\n")))
    if text.startswith("events"):
        text = f'line = "regional"\ntrain = "ute2240"\n{text}'
    Path("example").write_text(text, encoding="utf-8")
    words = ["hil", "example"] if "[[case]]" in text else ["check", "example", "--line", "line.csv"]
    if "[board]" in text:
        if not HAS_AVR:
            pytest.skip(LACKS_AVR)
        words += ["--board", reference(Path("uno"))]
    result = advisor(*words)
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_reaches_every_page():
    linked = re.findall(r"\]\(docs/([\w-]+\.md)", PAGES[0].read_text("utf-8"))
    assert set(linked) == {page.name for page in PAGES[1:]}


def test_links_of_the_architecture_page():
    """It names its places in backticks. The test's name lets CI deselect it with `test_links`
    where there are no sources."""
    text = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    for name in re.findall(r"`(\w+/[\w/.]+)`", text):
        assert (ROOT / name).exists() or (ROOT / "advisor" / name).exists(), name
