"""Each kind of thing that SFERA can say."""

import warnings
from dataclasses import replace

import pytest

from advisor.base.errors import InputError, InputWarning
from advisor.base.units import KMH
from advisor.files import assemble, load_line, load_train
from advisor.files.core.hints import Hints
from advisor.files.core.unread import listing_unread
from advisor.files.load import load_line_file
from advisor.model.etcs import BrakePosition
from advisor.model.posts import Direction, Posts
from advisor.model.signalling import Signal
from advisor.words.measures import clock
from tests.cli.running import advisor_json
from tests.files.sfera_messages import (
    FIRST,
    LAST,
    LEVEL,
    TRAIN_REFERENCE,
    at,
    call,
    element,
    journey,
    leaving,
    message,
    order,
    reference,
    segment,
    signal,
    speeds,
    temporary,
    with_train,
)

TEN = 36_000
TRACTION = element(
    "TractionForceCurve",
    element("TractionForceCurveDataPoint", speed=0, tractionForce=200_000)
    + element("TractionForceCurveDataPoint", speed=100, tractionForce=100_000),
)


@pytest.fixture
def notes():
    """What `read` was told: each unread thing with whether it may restrict, and each warning."""
    return {}


@pytest.fixture
def read(write, notes):
    def read_message(text, **hints):
        with warnings.catch_warnings(record=True) as caught, listing_unread() as unread:
            warnings.simplefilter("always")
            result = load_line_file(write(text, "journey.xml"), Hints(**hints))
        notes.clear()
        notes.update({each.what: each.may_restrict for each in unread})
        notes.update({str(each.message): True for each in caught})
        return result

    return read_message


def said(notes, words):
    """Whether the one note with these words reaches `plan` and `drive`."""
    (is_loud,) = (is_loud for what, is_loud in notes.items() if words in what)
    return is_loud


def on(profile="", entries="", calls=FIRST + LAST, **attributes):
    return message(journey(reference(calls + entries)), segment(profile, **attributes))


def kmh(result, *positions):
    limits = result.line.restricted(result.restrictions)
    return [round(limits.value_at(position) / KMH) for position in positions]


def slope(kind, value):
    start = element(f"{kind}Start", gradientValue=value, gradientDirection="Uphill")
    return element(kind, start)


@pytest.mark.parametrize("kind", ["Gradient", "GradientAverage"])
def test_the_gradient_of_any_version_wins_over_the_steepest(read, notes, kind):
    line = read(on(slope=slope("GradientSteepest", 30) + slope(kind, 20))).line
    assert line.gradient.value_at(0) == pytest.approx(0.02)
    assert notes == {"<GradientSteepest>": False}


def test_the_planned_time_is_only_for_display(read, notes):
    last = call("C", "10:19", TP_PlannedLatestArrivalTime=at("10:16"))
    assert read(on(calls=FIRST + last)).timetable.calls[1].arrival.latest == TEN + 19 * 60
    assert not notes


@pytest.mark.parametrize("tag", ["StoppingPointDepartureDetails", "StoppingPointInformation"])
@pytest.mark.parametrize(
    ("duration", "seconds"), [("PT0S", 0), ("P0Y0M0DT0H1M30.5S", 90.5), (" PT2M ", 120)]
)
def test_departures_and_dwells_of_any_version(read, notes, tag, duration, seconds):
    stop = call("B", "10:05", leaving("10:08", tag, minimumDwellTime=duration))
    b = read(on(calls=FIRST + stop + LAST)).timetable.calls[1]
    assert (b.departure.earliest, b.dwell, notes) == (TEN + 480, seconds, {})


@pytest.mark.parametrize("duration", ["P", "PT", "P1M", "-PT5S", "90"])
def test_a_duration_that_has_no_length_in_seconds_is_refused(refusal, duration):
    text = on(calls=FIRST + call("C", "10:15", arrivalWindow=duration))
    assert "is not a duration" in refusal(load_line, text)


def test_a_train_may_be_told_to_leave_or_arrive_early(read):
    details = leaving("10:08", earliestDepartureTime=at("10:06"), leaveASAP="true")
    last = call("C", "10:15", arrivalWindow="PT2M", aimEarlyArrival="1")
    _, b, c = read(on(calls=FIRST + call("B", "10:05", details) + last)).timetable.calls
    assert (b.departure, c.arrival.latest) == ((TEN + 360, TEN + 480), TEN + 780)


def test_a_start_with_no_time_keeps_the_later_times(read, notes):
    timetable = read(on(calls=call("A") + LAST)).timetable
    assert (clock(timetable.start), timetable.calls[1].arrival.latest) == ("10:07:00", TEN + 900)
    assert said(notes, "A has no time")


def test_a_skipped_stop_is_passed(read):
    result = read(on(calls=FIRST + call("B", "10:05", role="Skipped_Stopping_Point") + LAST))
    assert [each.stops for each in result.timetable.calls] == [True, False, True]


@pytest.mark.parametrize(
    ("offset", "summer", "start"),
    [(60, None, "11:00:00"), (60, "true", "12:00:00"), (8, "0", "22:00:00")],
)
def test_times_are_local(read, notes, offset, summer, start):
    first = call("A", inside=leaving("10:00"), daylightSaving=summer)
    timetable = read(on(calls=first + LAST, UTC_Offset=offset)).timetable
    assert (clock(timetable.start), notes) == (start, {})
    assert timetable.calls[1].arrival.latest - timetable.start == 900


def test_an_offset_and_an_alignment_move_the_stop(read):
    offset = element("StoppingPointInformation", stoppingPointOffset=-30)
    calls = FIRST + call("B", "10:05", offset, TP_alignment="Middle") + LAST
    result = read(with_train(segment(), calls=calls, trainLength=200))
    assert result.timetable.calls[1].post == result.line.stop("B").position == 5070


@pytest.mark.parametrize("zone", ["TimingPointZone", "StoppingZone"])
@pytest.mark.parametrize(("length", "name"), [(100, "short"), (300, "long"), (None, "long")])
def test_a_zone_gives_the_stopping_point_for_the_train(read, notes, zone, length, name):
    def point(name, location, **lengths):
        inside = element(zone, identifier="Z") + element("StoppingPointApplicability", **lengths)
        return element(
            "TimingPoint", element("StoppingPointLocation", inside), TP_ID=name, location=location
        )

    points = point("short", 4000, maximumTrainLength=150) + point(
        "long", 4200, minimumTrainLength=151
    )
    calls = FIRST + call(element(f"{zone}Reference", identifier="Z"), "10:05") + LAST
    result = read(with_train(segment(points), calls=calls, trainLength=length))
    assert (result.timetable.calls[1].name, bool(notes)) == (name, length is None)


@pytest.mark.parametrize(
    ("wanted", "limit"),
    [({}, 120), ({"major": 2}, 60), ({"owner": "0085"}, 70), ({"minor": None}, 80)],
)
def test_a_segment_is_known_by_its_zone_name_and_version(read, wanted, limit):
    others = ((60, {"major": 2}), (70, {"owner": "0085"}), (80, {"minor": 10}), (90, {"minor": 9}))
    segments = [segment(limit=speeds(speed), **identity) for speed, identity in others]
    assert kmh(read(message(journey(reference(**wanted)), segment(), *segments)), 0) == [limit]


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ((journey(), segment(major=2)), "only 'S' version 2.0 of 0088"),
        ((journey(), segment(), segment(limit=speeds(60))), "2 different ones"),
        ((journey(JP_Status="Invalid"), segment()), "as invalid"),
        ((journey(JP_Status="Unavailable"), segment()), "as unavailable"),
        ((journey(), segment(SP_Status="Invalid")), "as invalid"),
        ((journey(reference(SP_Direction="reverse")), segment()), "one of Nominal, Reverse"),
        ((journey(), segment(limit="")), "give --limit"),
    ],
)
def test_what_cannot_be_trusted_is_refused(refusal, parts, cause):
    assert cause in refusal(load_line, message(*parts))


def test_the_latest_version_of_a_journey_is_read_and_an_update_is_flagged(read, notes):
    update = journey(reference(FIRST + call("C", "10:20")), JP_Version=2, JP_Status="Update")
    result = read(message(update, journey(JP_Version=1), segment(dateEndApplication=at("09:00"))))
    assert result.timetable.calls[1].arrival.latest == TEN + 1200
    assert all(said(notes, words) for words in ("an update", "earlier version", "dates of appl"))


def test_an_alternative_itinerary_is_no_part_of_the_journey(read, notes):
    other = element("AlternativeItinerary", reference("", name="T"), name="diversion")
    assert read(message(journey(reference() + other), segment())).line.length == 10_000
    assert not said(notes, "'diversion'")


def test_segments_are_found_beside_the_journey_or_in_a_named_folder(read, write, tmp_path, notes):
    (tmp_path / "more").mkdir()
    write("<SegmentProfile broken", "broken.xml")
    with pytest.raises(InputError, match=r"unreadable: broken\.xml.*--segments"):
        read(journey())
    write(segment("<Novelty/>"), "beside.XML")
    write(segment(limit=speeds(60)), "more/named.xml")
    assert (kmh(read(journey()), 0), notes) == ([120], {"<Novelty>": True})
    found = advisor_json("check", tmp_path / "journey.xml", "--segments", tmp_path / "more")
    assert found["limits_kmh"] == [60, 60]
    with pytest.raises(InputError, match="is not a folder"):
        read(journey(), segments=tmp_path / "none")


@pytest.mark.parametrize(
    ("direction", "signals"),
    [("Nominal", (Signal("main", 4000, 1200),)), ("Reverse", (Signal("back", 4000),))],
)
def test_only_main_signals_that_face_the_train_end_blocks(read, notes, direction, signals):
    def of(function):
        return element("SignalFunction", function)

    profile = signal("distant", 2800, of("distantOrRepeater")) + signal("main", 4000, of("block"))
    profile += signal("back", 6000, of("entry"), directionOfApplicationOnSP="Reverse")
    profile += signal("lane", 7000, of("laneChange"), directionOfApplicationOnSP="Both")
    line = read(message(journey(reference("", SP_Direction=direction)), segment(profile))).line
    assert (line.signals, notes) == (signals, {})


def test_a_signals_speed_holds_to_its_end_or_to_the_next_signals(read, notes):
    span = element("StartSignalApplication", location=1500)
    span += element("EndSignalApplication", location=2000)
    profile = signal("a", 1000, element("SignalApplication", span) + order("MaxSpeed", speed=40))
    profile += signal("b", 3000, order("MaxSpeedAnnouncement", speed=60))
    profile += signal("c", 4000, order("MaxSpeed", speed=60))
    profile += signal("d", 6000, order("MaxSpeed", speed=160))
    result = read(on(profile))
    assert kmh(result, 1200, 1700, 3500, 5000, 7000) == [120, 40, 120, 60, 120]
    assert (result.line.signals, notes) == ((), {})


@pytest.mark.parametrize(("code", "limit"), [("G", 40), ("P", 120), (None, 40)])
def test_a_signal_for_other_trains_is_not_obeyed(read, notes, code, limit):
    category = element("Signal_OtherTrainCategory", trainCategoryCode="G")
    terms = element("SignalApplication", element("SignalTrainCategory", category))
    profile = segment(signal("a", 1000, terms + order("MaxSpeed", speed=40)))
    assert kmh(read(with_train(profile, trainCategoryCode=code)), 2000) == [limit]
    assert bool(notes) == (code is None)


def changed(kind, name, location, inside="", **attributes):
    tag = "TemporarySignalConstraints"
    return signal(name, location, inside, tag, temporarySignalConstraintType=kind, **attributes)


def test_temporary_signals_are_added_and_cancelled_ones_left_out(read, notes):
    entries = changed("CancelledSignal", "a", 1000)
    entries += changed("TemporarySignal", "t", 4000, order("MaxSpeed", speed=30))
    result = read(on(signal("a", 1000, order("MaxSpeed", speed=40)), entries))
    assert (kmh(result, 2000, 9999), notes) == ([120, 30], {})


def test_crossings_and_signals_order_stops(read, notes):
    profile = element("UnprotectedLevelCrossingStop", location=3000)
    profile += element(
        "UnprotectedLevelCrossingStop", location=3500, directionOfApplicationOnSP="Reverse"
    )
    profile += signal("a", 6000, order("StopBeforePassingSignal", stopTime="PT45S"))
    shut = changed("TemporarySignal", "t", 8000, order("AbsoluteStop", "true"), endTime=at("10:11"))
    _, crossing, a, t, _ = read(on(profile, shut)).timetable.calls
    assert [(each.post, each.stops) for each in (crossing, a, t)] == [
        (3000, True),
        (6000, True),
        (8000, True),
    ]
    assert (a.dwell, t.departure.earliest, any(notes.values())) == (45, TEN + 660, False)


def specific(kind, speed, tag, **category):
    return element(
        "SpecificSSP", element(tag, **category), specific_SSP_Category=kind, V_DIFF=speed
    )


@pytest.mark.parametrize(
    ("cant", "code", "limit"),
    [
        ("100mm", "P", 120),
        ("165mm", "P", 140),
        ("165mm", "T", 150),
        ("165mm", "G", 130),
        ("100mm", "G", 120),
    ],
)
def test_the_files_train_has_the_speed_of_its_category(read, notes, cant, code, limit):
    rows = specific("Cant_Deficiency_SSP", 140, "CantDeficiencySSP", SSP_NC_CDDIFF="150mm")
    rows += specific("Other_SSP_Replaces_CDSSP", 150, "OtherSpecificSSP", trainCategoryCode="T")
    rows += specific("Other_SSP_Noreplace_CDSSP", 130, "OtherSpecificSSP", trainCategoryCode="G")
    profile = segment(limit=speeds(120, rows))
    result = read(with_train(profile, NC_CDTrain=cant, trainCategoryCode=code))
    assert (kmh(result, 0), notes) == ([limit], {})
    assert kmh(read(message(journey(), profile)), 0) == [120]
    assert said(notes, "a limit for a category")


@pytest.mark.parametrize(("load", "limit"), [("B2", 120), ("C2", 50), ("D4", 50), (None, 50)])
def test_a_heavy_train_has_the_speed_of_its_axle_load(read, load, limit):
    area = element(
        "AxleLoadSpeedProfile",
        startLocation=2000,
        startEndQualifier="Starts",
        axleLoadCategory="C2",
        newSpeedLevel=50,
    )
    assert kmh(read(with_train(segment(area), axleLoadCategory=load)), 1000, 9000) == [120, limit]


def test_the_speed_is_that_of_the_protection_system_in_use_or_else_the_lowest(read, notes):
    profile = segment(limit=speeds(160, system="ETCS") + speeds(100, system="PZB"))
    fitted = element("Train_ATP_Systems", element("ATP_System_Identifier", "ETCS"))
    assert kmh(read(message(journey(), profile)), 0) == [100]
    assert kmh(read(message(journey(), profile), pick=("etcs",)), 0) == [160]
    assert (kmh(read(with_train(profile, fitted)), 0), notes) == ([160], {})


def test_a_restriction_covers_the_segments_between_its_start_and_its_end(read):
    slow = element("AdditionalSpeedRestriction", ASR_Speed=40)
    entries = reference(temporary("ASR", slow, "Starts", startLocation=9000)) + reference("")
    entries += reference(temporary("ASR", slow, "Ends", endLocation=500))
    result = read(message(journey(entries), segment()))
    assert kmh(result, 8000, 9500, 15_000, 20_400, 21_000) == [120, 40, 40, 40, 120]


@pytest.mark.parametrize(("starts", "limit"), [("10:10", 40), ("11:00", 120)])
def test_a_restriction_for_certain_hours_holds_if_the_journey_meets_them(
    read, notes, starts, limit
):
    slow = temporary(
        "ASR", element("AdditionalSpeedRestriction", ASR_Speed=40), startTime=at(starts)
    )
    run = read(on(entries=slow)).run_by(load_train("ute2240"))
    assert kmh(run, 0) == [limit]
    assert len(run.dormant) == (limit == 120)
    assert notes == {}


def test_low_adhesion_sets_the_rail(read, notes):
    low = temporary("Low_Adhesion", element("LowAdhesion", lowAdhesionCategory="Very Low Adhesion"))
    assert read(on(entries=low)).run_by(load_train("ute2240")).rail.name == "greasy"
    assert said(notes, "low adhesion")


def test_a_current_limit_caps_the_power_and_a_current_of_zero_does_not(read, notes):
    rows = element("CurrentLimitationStart", maxCurValue=200)
    rows += element("CurrentLimitationChange", maxCurValue=0, location=9000)
    supply = element("RatedVoltageStart", voltageValue=3000, frequency=0)
    result = read(on(element("CurrentLimitation", rows) + element("RatedVoltage", supply)))
    assert result.line.neutral.spans(result.line.length) == [(9000, result.line.length, 1)]
    assert not any("neutral" in what for what in notes)
    with pytest.warns(InputWarning, match="current limit"):
        train = result.run_by(load_train("ute2240")).train
    power = sum(vehicle.traction.power for vehicle in train.vehicles if vehicle.traction)
    assert power == pytest.approx(200 * 3000 * train.efficiency)


def markers(*rows):
    return "".join(
        element("KilometreReferencePoint", element("KM_Reference", kmRef=km), location=location)
        for location, km in rows
    )


def test_kilometre_references_give_the_posts(read, notes):
    slow = element("AdditionalSpeedRestriction", ASR_Speed=40)
    entries = temporary("ASR", slow, "StartsEnds", startLocation=2000, endLocation=3000)
    result = read(on(markers((1000, 49), (6000, 44)), entries))
    assert result.line.posts == Posts(50_000, Direction.DECREASING)
    assert [each.post for each in result.timetable.calls] == [50_000, 40_000]
    assert kmh(result, 1500, 2500) == [120, 40]
    assert read(on(markers((1000, 49), (6000, 12)))).line.posts == Posts()
    assert not said(notes, "count from 0")


def test_kilometre_references_may_jump_and_turn_round(read, notes):
    rows = markers((0, 50), (4000, 54), (4000, 20), (7000, 17), (8000, 90), (9000, 91))
    posts = read(on(rows)).line.posts
    assert [posts.post(x) for x in (3000, 5000, 9500)] == [53_000, 19_000, 91_500]
    assert notes == {}


@pytest.mark.parametrize(("category", "limit"), [("freight", 70), ("passenger", 120)])
def test_the_users_train_gives_the_category_that_the_file_lacks(write, category, limit):
    kind = "Other_SSP_Replaces_CDSSP"
    rows = specific(kind, 90, "OtherSpecificSSP", SSP_NC_DIFF="Freight_Train_P_Position")
    rows += specific(kind, 70, "OtherSpecificSSP", SSP_NC_DIFF="Freight_Train_G_Position")
    path = write(message(journey(), segment(limit=speeds(120, rows))))
    train = replace(load_train("ute2240"), category=category)
    with listing_unread() as unread:
        run = load_line_file(path).run_by(train)
    assert (kmh(run, 0), unread) == ([limit], [])


def test_another_timetable_keeps_the_stops_at_crossings(write, tmp_path):
    crossing = element("UnprotectedLevelCrossingStop", location=4000, identifier="X")
    (table := tmp_path / "calls.csv").write_text("km,departure\n0,10:00\n10,\n")
    with pytest.warns(InputWarning, match="added: Crossing X"):
        run = assemble(line=str(write(on(crossing))), timetable=str(table))
    assert [call.post for call in run.timetable.calls if call.stops] == [0, 4000, 10_000]


def test_the_files_own_train_runs_unless_another_is_named(write):
    text = with_train(
        segment(),
        TRACTION,
        trainWeight=400,
        trainLength=250,
        trainMaxSpeed=100,
        comfortableBraking=0.6,
        rolloutCoefficientA=4000,
        rolloutCoefficientC=8,
        brakingReactionTime="PT2S",
        NC_Train="Passenger_Train",
        brakedWeightPercentage=120,
    )
    path = write(text.replace('location="0"/></Seg', 'location="0" trainWeight="450"/></Seg'))
    own = assemble(line=str(path)).train
    assert (own.mass, own.length, own.resistance) == (450_000, 250, (4000, 0, 8))
    assert (own.brakes.service, own.brakes.build_up) == (0.6, 2)
    assert (own.etcs.position, own.etcs.brake) == (BrakePosition.PASSENGER_P, 120)
    assert advisor_json("plan", "--line", path)["time_s"] == pytest.approx(900, abs=1)
    with pytest.warns(InputWarning, match="give way"):
        named = assemble(line=str(path), train="ute2240").train
    assert (named.length, named.top_speed) == pytest.approx((250, 100 * KMH))
    assert named.mass == load_train("ute2240").mass


def test_a_top_speed_that_changes_on_the_way_is_a_limit(read):
    slower = TRAIN_REFERENCE.replace('location="0"', 'location="5000" trainMaxSpeed="60"')
    result = read(with_train(segment(), calls=FIRST + LAST + slower, trainMaxSpeed=100))
    assert kmh(result, 1000, 6000) == [120, 60]
    assert result.run_by(load_train("ute2240")).train.top_speed == pytest.approx(100 * KMH)


def own_parameters(group, location, **parameters):
    inside = element("teltsi_Company", "0085") + element("NSP_GroupName", group)
    for name, value in parameters.items():
        inside += element("NetworkSpecificParameter", name=name, value=value.replace("<", "&lt;"))
    return element("NetworkSpecificPoint", inside, location=location)


@pytest.mark.parametrize(("percent", "limit"), [(120, 110), (150, 140), (None, 80)])
def test_sbbs_speeds_go_by_series_and_brake_percentage(read, percent, limit):
    rows = (("R", 115, 110), ("R", 150, 140), ("A", 50, 80), ("N", 180, "XX"))
    table = "".join(f"<v trainSeries='{s}' brakeSeries='{b}' speed='{v}'/>" for s, b, v in rows)
    profile = own_parameters("newLineSpeed", 500, xmlNewLineSpeed=f"<lineSpeed>{table}</lineSpeed>")
    gone = {"xmlNewLineSpeed": "<v speed='160'/>", "lastModificationType": "deleted"}
    profile += own_parameters("newLineSpeed", 3500, **gone)
    curve = "<curveSpeed><v trainSeries='R' speed='70-65'/></curveSpeed>"
    profile += own_parameters("curvePoint", 2000, curvePointType="begin", xmlCurveSpeed=curve)
    profile += own_parameters("curvePoint", 3000, curvePointType="end")
    text = with_train(
        segment(profile, limit=""), trainCategoryCode="R", brakedWeightPercentage=percent
    )
    assert kmh(read(text), 0, 2500, 4000) == [limit, 65, limit]


def test_the_users_limit_stands_in_for_a_missing_profile(read, notes):
    assert kmh(read(on(limit=""), limit=80 * KMH), 0) == [80]
    assert said(notes, "--limit stands in")


@pytest.mark.parametrize(
    ("text", "words", "may_restrict"),
    [
        (on("<SP_Areas><Novelty/></SP_Areas>"), "<Novelty>", True),
        (on(slope=LEVEL.replace("/>", ' speed="3"/>')), "'speed' of <GradientStart>", True),
        (on("<SP_Points>40</SP_Points>"), "the text of <SP_Points>", True),
        (on(signal("a", 1, order("AvoidSpeedRange"))), "<AvoidSpeedRange>", True),
        (on(signal("a", 1, order("MaxSpeedAnnouncement", speed=30))), "announced speed", True),
        (on(signal("a", 20_000)), "signal 'a', beyond the end", True),
        (on(own_parameters("stationSpeed", 1)), "'stationSpeed'", True),
        (on(entries=TRAIN_REFERENCE), "no <TrainCharacteristics> 't'", True),
        (on(entries=temporary("AdvisedSpeed", "<AdvisedSpeed/>")), "'AdvisedSpeed'", True),
        (on(calls=call("A", inside=leaving("10:00", trainHold=1)) + LAST), "hold the train", True),
        (on(entries=temporary("Wind", "<Wind/>")), "'Wind'", False),
        (on("<TractionTypeTransition/>" * 2 + "<Platform/>"), "of traction (2 times)", False),
        (with_train(segment(), trainWeight=400), "'trainWeight'", False),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_all_that_is_not_read_is_named(read, notes, text, words, may_restrict):
    read(text)
    assert (said(notes, words), len(notes)) == (may_restrict, 1)
