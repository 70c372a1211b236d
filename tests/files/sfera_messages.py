"""Builds small synthetic SFERA messages: by default 10 km at 120 km/h from A by B to C."""

ZONE = "<SP_Zone><IM_ID>{}</IM_ID></SP_Zone>"
POINTS = "".join(f'<TimingPoint TP_ID="{n}" location="{5000 * i}"/>' for i, n in enumerate("ABC"))
LEVEL = '<Gradient><GradientStart gradientValue="0" gradientDirection="Uphill"/></Gradient>'
TRAIN_REFERENCE = '<TrainCharacteristicsRef TC_ID="t" TC_VersionMajor="1" location="0"/>'


def element(tag, inside="", **attributes):
    given = "".join(f' {name}="{value}"' for name, value in attributes.items() if value is not None)
    return f"<{tag}{given}>{inside}</{tag}>"


def at(clock):
    return clock and f"2030-05-17T{clock}:00Z"


def leaving(clock, tag="StoppingPointDepartureDetails", **attributes):
    return element(tag, departureTime=at(clock), **attributes)


def call(name, arrives=None, inside="", role="Stopping_Point", **attributes):
    reference = name if "<" in name else element("TP_ID_Reference", TP_ID=name)
    return element(
        "TimingPointConstraints",
        element("TimingPointReference", reference) + inside,
        TP_latestArrivalTime=at(arrives),
        TP_StopSkipPass=role,
        **attributes,
    )


FIRST, LAST = call("A", inside=leaving("10:00")), call("C", "10:15")


def reference(inside=FIRST + LAST, name="S", major=1, minor=0, owner="0088", **attributes):
    version = {"SP_VersionMajor": major, "SP_VersionMinor": minor}
    inside = ZONE.format(owner) + inside
    return element("SegmentProfileReference", inside, SP_ID=name, **version, **attributes)


def speeds(kmh=120, specific="", system=None):
    inside = element("StaticSpeedProfileStart", specific, SSP_Speed=kmh)
    return element(
        "StaticSpeedProfile", inside + element("ATP_System_Identifier", system) * bool(system)
    )


def segment(
    inside="",
    limit=None,
    points=POINTS,
    slope=LEVEL,
    name="S",
    major=1,
    minor=0,
    owner="0088",
    **attributes,
):
    limit = speeds() if limit is None else limit
    inside = ZONE.format(owner) + points + element("SP_Characteristics", limit + slope) + inside
    version = {"SP_VersionMajor": major, "SP_VersionMinor": minor}
    return element("SegmentProfile", inside, SP_ID=name, **version, SP_Length=10_000, **attributes)


def journey(references=None, **attributes):
    number = element("TrainIdentification", element("teltsi_OperationalTrainNumber", "77"))
    return element("JourneyProfile", number + (references or reference()), **attributes)


def message(*parts):
    return element("SFERA_G2B_ReplyMessage", element("G2B_ReplyPayload", "".join(parts)))


def with_train(profile, inside="", calls=FIRST + LAST, **features):
    """A message whose journey refers to a train with these features."""
    features = element("TC_Features", inside, **features)
    train = element("TrainCharacteristics", features, TC_ID="t", TC_VersionMajor=1)
    return message(journey(reference(calls + TRAIN_REFERENCE)), profile, train)


def signal(name, location, inside="", tag="Signal", **attributes):
    label = element("Signal_ID", signal_ID_Physical=name, location=location)
    return element(tag, label + inside, **attributes)


def order(tag, inside="", **attributes):
    return element("SignalInformation", element(tag, inside, **attributes))


def temporary(kind, inside="", qualifier="WholeSP", **attributes):
    named = {"temporaryConstraintType": kind, "startEndQualifier": qualifier}
    return element("TemporaryConstraints", inside, **named, **attributes)
