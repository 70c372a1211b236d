"""Neutral sections, tunnels and a train's supply, in each format that has them."""

import json

import pytest

from advisor.base.errors import InputError, InputWarning
from advisor.files import assemble, load_line, load_train
from advisor.model.tunnels import tunnel_factors
from tests.cli.running import advisor_json
from tests.files import test_ttobench as ttobench
from tests.files.sfera_messages import (
    FIRST,
    LAST,
    element,
    journey,
    message,
    order,
    reference,
    segment,
    signal,
    temporary,
)

TABLE = "km,limit_kmh,neutral,tunnel_factor\n9,100,,\n8,,{},\n7.9,,,{}\n7.5,,No,\n6,,,1\n2,,,\n"
TRAIN = """top_speed_kmh = 120
efficiency = 0.85
mass_t = 100
length_m = 50
resistance_permille = [2, 0, 0.0003]
traction = { force_kn = 100, power_kw = 1500 }
brakes = { service_ms2 = 0.8 }
"""


def test_a_table_s_columns_hold_until_changed(write):
    facts = advisor_json("check", write(TABLE.format("yes", 2.5), "line.csv"))
    assert facts["neutral_sections"] == [{"from_km": 8, "to_km": 7.5}]
    assert facts["tunnels"] == [{"from_km": 7.9, "to_km": 6, "factor": 2.5}]


@pytest.mark.parametrize(
    ("cells", "words"), [(("maybe", 2), "yes or no"), (("no", 0.5), "1 to 20")]
)
def test_a_wrong_cell_is_refused(write, cells, words):
    with pytest.raises(InputError, match=words):
        load_line(write(TABLE.format(*cells), "line.csv"))


def test_a_train_says_what_it_runs_on(write):
    facts = advisor_json("check", write(TRAIN + 'energy = "diesel"\nauxiliary_kw = 60', "t.toml"))
    assert (facts["energy"], facts["auxiliary_kw"]) == ("diesel", 60)
    with pytest.raises(InputError, match="'electric' or 'diesel'"):
        load_train(write(TRAIN + 'energy = "steam"', "t.toml"))


def test_a_ttobench_tunnel_takes_the_train_s_nearest_cross_section(write):
    units = {"position": "m", "length": "km", "cross section": "m^2"}
    tunnels = {"units": units, "values": [[500, 1, 25], [1500, 0.5, 50]]}
    track = str(write(ttobench.track({"tunnels": tunnels}), "track.json"))
    units = {"cross section": "m^2", "coefficient": "N/(m/s)^2"}
    own = {"tunnel resistance": {"units": units, "values": [[24, 16], [40, 4]]}}
    train = str(write(json.dumps(json.loads(ttobench.train()) | own), "train.json"))
    run = assemble(line=track, train=train)
    assert tunnel_factors(run.line, run.train).rows == ([0, 500, 1500, 2000], [1, 3, 1.5, 1])
    with pytest.warns(InputWarning, match="assumed"):
        run = assemble(line=track)
    assert tunnel_factors(run.line, run.train).rows.values == [1, 3, 2, 1]


def sfera(write, profile="", entries="", calls=FIRST + LAST, **attributes):
    text = message(journey(reference(calls + entries, **attributes)), segment(profile))
    return load_line(write(text, "journey.xml"))


def changes(kind, name, *rows):
    inside = "".join(element(f"{kind}Change", location=x, **{name: value}) for x, value in rows)
    return element(kind, element(f"{kind}Start", **{name: 3000}) + inside)


def test_sfera_s_neutral_sections_come_from_currents_voltages_and_signs(write):
    profile = changes("CurrentLimitation", "maxCurValue", (1000, 0), (1100, 3000))
    dead, one_of_two = [(2000, 0), (2100, 3000)], [(2500, 1500), (2500, 0)]
    profile += changes("RatedVoltage", "voltageValue", *dead, *one_of_two)
    for place, sign in ((3000, "Main_Switch_Off"), (3100, "Main_Switch_On")):
        profile += signal(sign, place, order("PowerConstraint", powerConstraintInstruction=sign))
    off = element("TractionTotalCurrent", maxCurValue=0)
    entries = temporary("Total_Current", off, "StartsEnds", startLocation=4000, endLocation=4100)
    spans = sfera(write, profile, entries).neutral.spans(10_000)
    assert spans == [(x, x + 100, 1) for x in (1000, 2000, 3000, 4000)]


def test_sfera_s_are_mirrored_on_a_reversed_segment(write):
    profile = changes("CurrentLimitation", "maxCurValue", (1000, 0), (1100, 3000))
    profile += element("Tunnel", startEndQualifier="Starts", startLocation=9000, tunnelFactor=45)
    profile += element(
        "Tunnel", startEndQualifier="Ends", endLocation=500, tunnelCategory="DoubleTrack"
    )
    with pytest.warns(InputWarning, match="assumed"):
        line = sfera(write, profile, calls="", SP_Direction="Reverse")
    assert line.neutral.spans(10_000) == [(8900, 9000, 1)]
    assert line.tunnel_area.spans(10_000) == [(0, 1000, 45), (9500, 10_000, 80)]
