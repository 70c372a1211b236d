import contextlib
import csv
import sqlite3
from datetime import date
from pathlib import Path

import pytest

from advisor.base.errors import InputError
from advisor.model.line import Restriction
from advisor.model.network import Listing
from advisor.study.restrictions import pricing
from advisor.study.restrictions.ledger import GROUPINGS
from advisor.study.restrictions.store import Store
from tests.cli.running import advisor, advisor_json

SAMPLES = Path(__file__).parents[1] / "samples"
NETWORK = SAMPLES / "network_1.toml"
DAILY = (
    "Linha\tVia\tInicio\tFim\tValorLV\tData_Inicio\n"
    "Norte\tAsc.\t15,2\t15,45\t30\t2030-03-01 08:01:30\n"
)


@pytest.fixture
def store(tmp_path):
    """From Monday 28 January to Sunday 3 February."""
    with contextlib.closing(sqlite3.connect(tmp_path / "store")) as database:
        database.executescript((SAMPLES / "restrictions_1.sql").read_text())
    return tmp_path / "store"


def study(store, *words):
    return advisor_json("restrictions", NETWORK, "--store", store, *words)


def test_days_trains_ages_and_prices(store):
    found = study(store)
    north, south, unmet = found["restrictions"]
    counts = [(r["line"], r["days"], r["trains"], r["age_days"]) for r in found["restrictions"]]
    assert counts == [("Norte", 7, 30, 33), ("Sul", 2, 2, 1), ("Sul", 1, 0, 0)]
    assert north["lost_s"] == pytest.approx(
        sum(15 * t["lost_s"] for t in north["per_train"]), rel=1e-4
    )
    assert north["fuel_l"] == pytest.approx(north["energy_kwh"] / 10.2, rel=1e-4)
    assert north["cost"] == pytest.approx(north["fuel_l"] + north["lost_s"] / 30, rel=1e-4)
    assert (south["fuel_l"], south["co2e_kg"]) == pytest.approx(
        (0, south["energy_kwh"] / 5), rel=1e-3
    )
    assert (unmet["cost"], found["total"]["severe_share"]) == (0, 0.667)
    assert [day["cost"] > 0 for day in found["by_day"]] == [True] * 5 + [False] * 2
    assert [month["name"] for month in found["by_month"]] == ["2030-01", "2030-02"]
    for grouping in GROUPINGS:
        total = sum(group["cost"] for group in found[f"by_{grouping}"])
        assert total == pytest.approx(found["total"]["cost"], rel=1e-4)


def test_one_day_is_that_day_of_the_period(store):
    day = study(store, "--date", "2030-01-30")["total"]["cost"]
    assert day == pytest.approx(study(store)["by_day"][2]["cost"], abs=0.002)


def test_all_cores_give_the_same(store, monkeypatch):
    alone = study(store)
    monkeypatch.setattr(pricing, "WORTH_A_POOL", 0)
    assert study(store) == alone


def test_what_if(store):
    def saved(*words):
        return study(store, *words)["what_if"]

    north = study(store)["restrictions"][0]
    assert saved("--lift", "12.1")["restrictions"]["cost"] == pytest.approx(north["cost"], abs=0.01)
    for words in (["--raise", "norte:12+100=60"], ["--shorten", "12.1=50"]):
        assert 0 < saved(*words)["restrictions"]["lost_s"] < north["lost_s"]
    electric = saved("--swap", "udd450=ute2240")
    assert electric["restrictions"]["fuel_l"] == north["fuel_l"]
    assert electric["running"]["lost_s"] > 0


def test_importing_twice_changes_nothing(store, tmp_path):
    (daily := tmp_path / "daily.tsv").write_text(DAILY)
    words = ("restrictions", "--import", daily, "--store", store)
    assert advisor_json(*words)["days"] == ["2030-03-01"]
    before = store.read_bytes()
    assert advisor_json(*words)["days_changed"] == 0
    assert store.read_bytes() == before
    assert [r["from_km"] for r in study(store, "--date", "2030-03-01")["restrictions"]] == [15.2]


def test_an_import_is_all_or_nothing(store, tmp_path):
    before = Store(store).lists()
    (good := tmp_path / "good").write_text(DAILY)
    (bad := tmp_path / "bad").write_text(DAILY + "Norte\tAsc.\t1\t2\t0\t\n")
    assert (
        advisor("restrictions", "--import", good, "--import", bad, "--store", store).exit_code == 2
    )
    row = Listing("Norte", Restriction(1, 2, 3))
    with pytest.raises(InputError, match="NOT NULL"):
        Store(store).add({date(2031, 1, 1): (row,), date(2031, 1, 2): (row._replace(line=None),)})
    assert Store(store).lists() == before


def test_files_keep_text_as_text(store, tmp_path):
    study(store, "--by", "service", "--csv", tmp_path / "csv", "--html", tmp_path / "html")
    rows = list(csv.DictReader((tmp_path / "csv").read_text("utf-8").splitlines()))
    assert rows[0]["name"] == "'=Local"
    page = (tmp_path / "html").read_text("utf-8")
    assert ("<b>" in page, "&lt;b&gt;" in page, page.count("data:image/svg")) == (False, True, 2)


def test_it_runs_with_no_files():
    assert "1. Coast 13.4–13.7, 30 km/h" in advisor("restrictions", "--top", 1).output


def test_one_train_costliest_first_and_with_its_stops():
    found = advisor_json("restrictions", "regional", "--stops", 30)
    assert [r["limit_kmh"] for r in found["restrictions"]] == [30, 60, 40]
    assert len(found["stops"]) == 4


def test_a_restriction_that_stalls_a_train_is_told_of_and_the_rest_are_priced(tmp_path):
    (line := tmp_path / "line").write_text(
        "km,gradient_permille,limit_kmh\n0,0,80\n9,14,\n10.7,0,\n15,,\n"
    )
    (rows := tmp_path / "rows").write_text("from_km,to_km,limit_kmh\n8.8,8.9,10\n13,13.1,20\n")
    result = advisor("restrictions", "--line", line, "--train", "ore-44", "--restrictions", rows)
    assert "stalls at km 9." in result.stderr
    assert "1. line 13–13.1" in result.stdout


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--lift", "99"], "no restriction covers km 99"),
        (["--raise", "12.1"], "with = between"),
        (["--swap", "utd600=ute2240"], "no service runs UTD 600"),
        (["--date", "2020-01-01"], "the lists start on 2030-01-28"),
        (["--train", "ute2240"], "a network has its own"),
    ],
)
def test_bad_requests_name_their_cause(store, words, cause):
    result = advisor("restrictions", NETWORK, "--store", store, *words)
    assert (result.exit_code, cause in result.stderr) == (2, True)


def test_an_empty_list_clears_a_day_and_forgetting_it_lets_the_one_before_hold(store, tmp_path):
    (empty := tmp_path / "empty").write_text("from_km,to_km,limit_kmh\n")
    day = ("--date", "2030-02-03")
    advisor_json("restrictions", "--store", store, "--import", empty, *day)
    assert study(store, *day)["restrictions"] == []
    advisor_json("restrictions", "--store", store, "--forget", day[1])
    assert [r["line"] for r in study(store, *day)["restrictions"]] == ["Norte"]
