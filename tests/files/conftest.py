from pathlib import Path

import pytest

from advisor.base.errors import InputError
from advisor.files import load_line


@pytest.fixture
def samples():
    return Path(__file__).parent.parent / "samples"


@pytest.fixture
def line(samples):
    """Alder at km 10, Birch at 14, Cedar at 17 and Damson at 20."""
    return load_line(samples / "line.csv")


@pytest.fixture
def write(tmp_path):
    """Writes a file, by default with no suffix to tell its format by."""

    def write_file(content, name="input"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file


@pytest.fixture
def refusal(write):
    """The one-line message, naming the file, with which a loader refuses some content."""

    def message_of(load, content, *arguments):
        path = write(content)
        with pytest.raises(InputError) as caught:
            load(path, *arguments)
        message = str(caught.value)
        assert message.startswith(str(path))
        assert "\n" not in message
        return message

    return message_of
