from dataclasses import replace

import pytest

from advisor.files import assemble, load_line
from advisor.model.line import Restriction
from advisor.model.signalling import Signal
from tests.cli.running import advisor_json


def test_segments_chain_in_the_order_of_the_journey(samples):
    line = load_line(samples / "journey.xml")
    assert line.length == 3000
    assert line.limit.at([0, 2500]) == pytest.approx([25, 20])
    assert line.gradient.at([0, 600, 2500]) == pytest.approx([0, -0.006, -0.004])
    assert line.curvature.at([0, 900, 2500]) == pytest.approx([0, 1 / 500, 0])
    assert line.signals == (Signal("S1", 1500),)
    assert line.geography.place(1000) == pytest.approx((40.009, -8))


def test_the_journey_brings_its_timetable_and_the_restrictions_in_force(samples):
    run = assemble(line=str(samples / "journey.xml"))
    alder, birch, cedar = run.timetable.calls
    assert (alder.stops, birch.stops, birch.dwell, run.timetable.service) == (False, True, 20, "77")
    times = (birch.arrival.latest, birch.departure.earliest, cedar.arrival.latest)
    assert [time - run.timetable.start for time in times] == [150, 180, 310]
    assert [replace(r, hours=None) for r in run.restrictions] == [Restriction(2800, 2700, 10)]


def test_it_is_driven_to_its_own_times_from_a_flying_start(samples):
    result = advisor_json("drive", "--line", samples / "journey.xml", "--headless")
    assert (result["arrived"], result["overspeed_kmh"]) == (True, 0)
    assert result["time_s"] == pytest.approx(310, abs=5)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("<!-- A synthetic journey. -->", '<!DOCTYPE a [<!ENTITY b "c">]>', "a DTD or entities"),
        ('SSP_Speed="72"', 'SSP_Speed="NaN"', "segment 'second', <StaticSpeedProfileStart>"),
        ('<SegmentProfile SP_ID="second"', '<SegmentProfile SP_ID="x"', "no <SegmentProfile>"),
        ('"Downhill"', '"Down"', "Uphill or Downhill"),
        ("</JourneyProfile>", "", "not valid XML"),
    ],
)
def test_faults_are_named(samples, refusal, old, new, cause):
    assert cause in refusal(load_line, (samples / "journey.xml").read_text().replace(old, new))
