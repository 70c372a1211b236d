import subprocess
import sys

import pytest

from advisor.base.errors import InputError
from advisor.files import load_line, load_restrictions, load_scenario, load_train
from advisor.files.core.limits import MAX_FILE_BYTES


def test_content_decides_the_format_whatever_the_suffix(samples, write):
    assert load_line(write((samples / "line.csv").read_text(), "line.json")).length == 10_000
    train = write((samples / "train_format1_unit.toml").read_text(), "train.csv")
    assert load_train(train).name == "Sample unit"


def test_a_built_in_name_wins_and_a_path_reaches_the_file(samples, write, monkeypatch):
    monkeypatch.chdir(write((samples / "line.csv").read_text(), "regional").parent)
    assert load_line("Regional").stops[0].name == "Ribeira"
    assert load_line("./regional").stops[0].name == "Alder"


def test_a_mistyped_built_in_or_file_is_suggested(write):
    with pytest.raises(InputError, match="Did you mean 'ute2240'"):
        load_train("ute2204")
    with pytest.raises(InputError, match=r"Did you mean 'north\.csv'"):
        load_line(write("", "north.csv").with_name("nort.csv"))


@pytest.mark.parametrize("name", ["", ".", "no/such/folder/line.csv", "a\0b", "x" * 5000])
def test_what_is_not_a_file_is_refused(name):
    with pytest.raises(InputError):
        load_line(name)


@pytest.mark.parametrize(
    ("load", "content", "cause"),
    [
        (load_line, "", "empty"),
        (load_line, b"PK\x03\x04\x00\x00", "no readable xlsx"),
        (load_line, b"\x89PNG\x00\x00", "not a text file"),
        (load_line, b"\x1f\x8b\x08\x00", "Unpack it"),
        (load_line, 'name = "x"', "reads as TOML"),
        (load_train, "<?xml version='1.0'?>", "reads as XML"),
        (load_scenario, "%YAML 1.2\n---", "reads as YAML"),
        (load_train, "km,limit_kmh\n0,80", "reads as a table"),
        (load_train, 'line = "regional"', "is a scenario"),
        (load_scenario, "km,limit_kmh\n0,80", "--line"),
        (load_scenario, "top_speed_kmh = 100", "--train"),
        (load_restrictions, "{}", "reads as JSON"),
    ],
)
def test_the_wrong_kind_of_file_is_named(refusal, load, content, cause):
    assert cause in refusal(load, content)


def test_a_huge_file_is_refused(write):
    path = write("")
    with path.open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="over 100 MB"):
        load_line(path)


def test_only_the_readers_in_use_are_imported():
    code = "import sys, advisor.files as f; f.load_train('ute2240'); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    modules = set(run.stdout.split())
    assert "advisor.files.toml.train" in modules
    assert not modules & {"advisor.files.tables", "advisor.files.ttobench"}
