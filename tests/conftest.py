import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis.internal.conjecture import providers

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
# Hypothesis also draws numbers that it finds in whatever modules have been imported so far. That
# would make a seeded test's examples depend on which tests ran before it. It has no
# setting for this.
if hasattr(providers, "_get_local_constants"):
    providers._get_local_constants = providers.Constants


@pytest.fixture(autouse=True)
def _own_data_and_language(monkeypatch, tmp_path):
    monkeypatch.setenv("ADVISOR_DATA", str(tmp_path / "data"))
    for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("LANG", "C.UTF-8")
    yield
    use_language("en")
