import json
from dataclasses import replace

import pytest

from advisor.base.errors import InputWarning
from advisor.files import load_scenario, load_train
from advisor.files.assembly import assemble
from advisor.model.etcs import Bands, BrakeModel, BrakePosition, EtcsData, NationalValues
from advisor.model.freight import emptied
from advisor.training.scenario_json import SCENARIO
from tests.files import test_ttobench as ttobench
from tests.support.trains import perturbed
from tests.training.trainee import recorded

PERCENT, RATES = "train_etcs_percent_1.toml", "train_etcs_rates_1.toml"
NATIONAL = "scenario_national_values_1.toml"
ONE = Bands.constant


def test_a_brake_percentage(samples):
    assert load_train(samples / PERCENT).etcs == EtcsData(BrakePosition.FREIGHT_G, 80, 2, False)


def test_own_rates(samples):
    model = BrakeModel(
        Bands((0, 50), (1.2, 0.9)), ONE(0.7), 3, 4, Bands((0, 50), (0.8, 0.75)), ONE(0.9)
    )
    expected = EtcsData(BrakePosition.PASSENGER_P, model, 1.5, True, True, True, 0.05, 0.02)
    assert load_train(samples / RATES).etcs == expected


def test_national_values(samples):
    kv, kr = Bands((0, 20), (0.9, 0.8)), Bands((0, 500), (1, 0.95))
    expected = NationalValues(kv, kr, 1.2, 0.5, (0.9, 0.6, 0.5), 5, False, False)
    assert load_scenario(samples / NATIONAL).national_values == expected
    assert assemble(scenario=str(samples / NATIONAL), line="school").national_values == expected


@pytest.mark.parametrize("name", [PERCENT, RATES])
def test_both_survive_a_record_emptying_and_a_disturbance(samples, name):
    train = load_train(samples / name)
    scenario = replace(load_scenario(samples / NATIONAL), train=train)
    again = recorded(scenario)
    assert (again.train.etcs, again.national_values) == (train.etcs, scenario.national_values)
    assert emptied(train).etcs == perturbed(train, 1.1, 1.1, 0.9).etcs == train.etcs


def test_a_record_from_before_etcs_has_none():
    head = json.loads(json.dumps(SCENARIO.write(load_scenario("regional"))))
    del head["national_values"], head["train"]["etcs"]
    scenario = SCENARIO.read(head, 0)
    assert (scenario.train.etcs, scenario.national_values) == (None, NationalValues())


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        (
            PERCENT,
            "percent = 80",
            "percent = 25",
            "only for brake percentages of 30 to 250, not 25",
        ),
        (PERCENT, "percent = 80", "percent = 251", "not 251. Give the train's own rates"),
        (PERCENT, "kmh = 100", "kmh = 205", "only up to a top speed of 200 km/h, not 205"),
        (PERCENT, "length_m = 500", "length_m = 1501", "freight-g trains of up to 1500 m"),
        (PERCENT, '"freight-g"', '"freight"', "Did you mean 'freight-"),
        (PERCENT, "percent = 80", "percent = 80\nkdry = 1", "'etcs.kdry': it does not go with"),
        (PERCENT, "brake_percent = 80", "", "give 'brake_percent', or"),
        (RATES, "kwet = 0.9", "", "'etcs.kwet': it is missing"),
        (RATES, "kwet = 0.9", "kwet = 1.1", "out of range"),
        (RATES, "[0, 180]", "[10, 180]", "must start at 0 and rise"),
        (RATES, "[1.2, 0.9]", "[1.2]", "give 2 values"),
        (RATES, "speed_kmh = [0, 180]", "", "'etcs.speed_kmh': it is missing"),
    ],
)
def test_faults_say_why(samples, refusal, name, old, new, expected):
    assert expected in refusal(load_train, (samples / name).read_text().replace(old, new))


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ("kv = 0", "out of range"),
        ("kv = 1, kv_speed_kmh = [0, 50]", "nothing is given in these bands"),
        ("reduced_adhesion_ms2 = [1]", "give three rates"),
        ("release_speed = 20", "Did you mean 'release_speed_kmh'"),
    ],
)
def test_faults_in_national_values(refusal, values, expected):
    text = f'line = "school"\ntrain = "emu160"\nnational_values = {{ {values} }}'
    assert expected in refusal(load_scenario, text)


def amount(value, unit="-"):
    return {"unit": unit, "value": value}


def ttobench_train(**changes):
    def rates(rows):
        return {"units": {"velocity": "km/h", "deceleration": "m/s^2"}, "values": rows}

    data = {
        "A_brake_emergency": rates([[0, 0.7], [72, 0.6]]),
        "A_brake_service": rates([[0, -0.5]]),
        "K_dry_rst": amount(0.8),
        "K_wet_rst": amount(0.95),
        "T_traction": amount(2, "s"),
        "T_be": amount(4, "s"),
        "T_bs": amount(5, "s"),
        "v_uncertainty": amount(2, "%"),
    }
    return json.dumps(json.loads(ttobench.train()) | {"ETCS braking data": data | changes})


def test_a_ttobench_train(write, refusal):
    model = BrakeModel(Bands((0, 20), (0.7, 0.6)), ONE(0.5), 4, 5, ONE(0.8), ONE(0.95))
    expected = EtcsData(BrakePosition.PASSENGER_P, model, 2, under_reading=0.02)
    assert load_train(write(ttobench_train())).etcs == expected
    with pytest.warns(InputWarning, match="not read: key 'ETCS braking data.T_bs1'"):
        assert load_train(write(ttobench_train(T_bs1=amount(3, "s")))).etcs == expected
    assert "'ETCS braking data.T_be': it is missing" in refusal(
        load_train, ttobench_train(T_be=None)
    )


def test_a_ttobench_track_brings_national_values_that_a_scenario_may_override(write):
    data = {"ETCS braking data": {"M_NVAVADH": amount(0.5), "Kt_int": amount(1.3)}}
    track = write(ttobench.track(data), "track.json")
    expected = NationalValues(kt=1.3, available_adhesion=0.5)
    assert assemble(scenario="regional", line=str(track)).national_values == expected
    scenario = write('line = "track.json"\ntrain = "emu160"\nnational_values = { kt = 1 }')
    assert load_scenario(scenario).national_values == expected._replace(kt=1)
