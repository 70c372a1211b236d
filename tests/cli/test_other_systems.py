"""What Windows needs of the output, tried here with its encoding and its shells' variables."""

import pytest
from click.testing import CliRunner

from advisor.cli.main import main
from advisor.console.shell import command_line


def in_cp1252(*words):
    result = CliRunner(charset="cp1252").invoke(main, words, catch_exceptions=False)
    assert result.exit_code == 0
    assert "?" not in result.output
    return result.output


@pytest.mark.parametrize(
    ("words", "part"),
    [
        (["--help"], "Set trains side by side"),
        (["compare", "--help"], "CO2e"),
        (["check", "regional"], "------"),
        (["restrictions", "--by", "line", "--top", "1"], "<= 30 km/h"),
    ],
)
def test_signs_and_charts_have_lookalikes(words, part):
    output = in_cp1252(*words)
    assert part in output
    assert "\\u" not in output


def test_names_keep_what_the_encoding_has_and_lose_nothing(tmp_path):
    table = "km,limit_kmh,station\n0,80,Évora\n4,,Łódź\n8,,Győr\n12,,Уфа\n"
    (line := tmp_path / "line.csv").write_text(table, encoding="utf-8")
    output = in_cp1252("check", str(line))
    for name in ("Évora", "Lódz", "Gyor", r"\u0423\u0444\u0430"):
        assert name in output


@pytest.mark.parametrize(
    ("platform", "variable", "expected"),
    [
        ("linux", "PROMPT", r"""'my dir\run' --pty 'Ana'"'"'s&co'"""),
        ("win32", "SHELL", r"""'my dir\run' --pty 'Ana'"'"'s&co'"""),
        ("win32", "PROMPT", '"my dir\\run" --pty "Ana\'s&co"'),
        ("win32", "PSModulePath", r"& 'my dir\run' --pty 'Ana''s&co'"),
    ],
)
def test_a_command_is_quoted_for_the_shell_in_use(monkeypatch, platform, variable, expected):
    monkeypatch.delenv("SHELL", raising=False)
    monkeypatch.delenv("PROMPT", raising=False)
    monkeypatch.setenv(variable, "set")
    monkeypatch.setattr("sys.platform", platform)
    assert command_line(r"my dir\run", "--pty", "Ana's&co") == expected
