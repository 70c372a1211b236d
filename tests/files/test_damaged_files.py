"""Whatever is done to a file, it loads or is refused with a message: nothing else is raised."""

import re
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from advisor.base.errors import InputError
from advisor.files import load_line, load_restrictions, load_scenario, load_timetable, load_train

SAMPLES = Path(__file__).parent.parent / "samples"
LOADERS = {
    "line.csv": load_line,
    "restrictions.csv": load_restrictions,
    "timetable.csv": lambda path: load_timetable(path, load_line(SAMPLES / "line.csv")),
    "train_format1_unit.toml": load_train,
    "train_format1_vehicles.toml": load_train,
    "train_etcs_percent_1.toml": load_train,
    "train_etcs_rates_1.toml": load_train,
    "scenario_national_values_1.toml": load_scenario,
    "scenario_format1_inline.toml": load_scenario,
}
DAMAGE = ["", "nan", "inf", "-1", "0", "1e400", '"', ",", "\n", "[]", "{}", "true", "..", "#", "km"]


@pytest.mark.parametrize("name", LOADERS)
@settings(deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(edits=st.lists(st.tuples(st.integers(0, 999), st.sampled_from(DAMAGE)), max_size=3))
def test_only_input_errors_escape(tmp_path, name, edits):
    if not (tmp_path / name).exists():
        shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    tokens = re.findall(r'"[^"]*"|[\w.:]+|\W', (SAMPLES / name).read_text())
    for index, damage in edits:
        tokens[index % len(tokens)] = damage
    (path := tmp_path / name).write_text("".join(tokens))
    try:
        LOADERS[name](path)
    except InputError as error:
        assert str(error).startswith(str(path))  # noqa: PT017
