import math
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

from advisor.model.language import use_language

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
    root = Path(__file__).parents[1]
    for types in (*root.glob("advisor/**/*.pxd"), *root.glob("firmware_sim/*.pxd")):
        source = types.with_suffix(".py")
        built = max(
            (each.stat().st_mtime for each in types.parent.glob(f"{types.stem}.*.so")),
            default=math.inf,
        )
        if source.stat().st_mtime > built + 1:
            pytest.exit(
                f"{source.relative_to(root)} has changed since it was built: run `make test`."
            )


@pytest.fixture(autouse=True)
def _own_data_and_language(monkeypatch, tmp_path):
    monkeypatch.setenv("ADVISOR_DATA", str(tmp_path / "data"))
    for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("LANG", "C.UTF-8")
    yield
    use_language("en")
