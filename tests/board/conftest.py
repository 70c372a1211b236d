import pytest

from tests.board.firmwares import reference


@pytest.fixture(scope="session")
def uno(tmp_path_factory):
    return reference(tmp_path_factory.mktemp("board") / "my uno")
