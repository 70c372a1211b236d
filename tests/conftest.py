import importlib
import os
import pkgutil
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, is_hypothesis_test, settings

from advisor.words.language import use_language

ROOT = Path(__file__).parents[1]
PACKAGES = ("advisor", "firmware_sim")
UNIMPORTABLE = {"advisor.__main__"} | (set() if os.name == "posix" else {"firmware_sim.terminal"})

# Seeded and quick by default. `--hypothesis-profile thorough` searches afresh, and for longer.
settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile(
    "thorough",
    settings.get_profile("quick"),
    derandomize=False,
    max_examples=2000,
    phases=list(Phase),
)
settings.load_profile("quick")


def pytest_sessionstart():
    """A compiled module hides its source, so an edit that has not been built would go untested."""
    for package in PACKAGES:
        for built in (ROOT / package).rglob(f"*{EXTENSION_SUFFIXES[0]}"):
            source = built.with_name(built.name.partition(".")[0] + ".py")
            if source.exists() and source.stat().st_mtime > built.stat().st_mtime + 1:
                pytest.exit(f"{source.relative_to(ROOT)} is newer than its build: run `make test`.")


def pytest_collection_finish(session):
    """Hypothesis also draws numbers that it finds in whichever of our modules have been imported.
    With all of them imported first, a seeded test's examples do not depend on what ran before."""
    if any(is_hypothesis_test(item.obj) for item in session.items):
        for package in map(importlib.import_module, PACKAGES):
            for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
                if module.name not in UNIMPORTABLE:
                    importlib.import_module(module.name)


@pytest.fixture(autouse=True)
def _own_data_and_language(monkeypatch, tmp_path):
    monkeypatch.setenv("ADVISOR_DATA", str(tmp_path / "data"))
    for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("LANG", "C.UTF-8")
    yield
    use_language("en")
