"""Reports every element and attribute that was neither read nor is known to be harmless.

What is in none of these lists is taken to be able to lower a limit or add a stop. So a name that
is mistyped, or that a later version brings, is never lost.
"""

from xml.etree.ElementTree import Element

from advisor.files.core.unread import note_unread
from advisor.files.sfera.element import OWN_TEXT, Node
from advisor.files.sfera.sbb import NO_LIMITS_IN


def _names(*groups: str) -> frozenset[str]:
    return frozenset(" ".join(groups).split())


_WRAPPERS = _names(
    "SFERA_G2B_ReplyMessage SFERA_G2B_EventMessage G2B_ReplyPayload G2B_EventPayload",
    "SP_Points SP_Areas SP_Characteristics SP_ContextInformation JP_ContextInformation",
    "General_JP_Information G2B_MessageResponse TimingPoint StoppingPointLocation",
    "StoppingPointInformation SignalInformation SignalApplication TAF_TAP_Location",
)
"""They mean only what they hold."""
_HARMLESS_ELEMENTS = _names(
    # Who sent what to whom, and the names of things.
    "MessageHeader TrainIdentification SP_Zone SP_NextSP NextSP TC_RU_ID KeeperShortNameVKM",
    "Company Applicable_OTN TP_Name TimingPointZone StoppingZone TAF_TAP_LocationReference",
    "TAF_TAP_LocationIdent TAF_TAP_LocationName LineAndTrackIdentifier",
    # Words and pictures for the driver.
    "StopType ChangedStoppingLocationAlert ChangeReason TemporaryConstraintReason AdditionalInfo",
    "SSP_VisualReference SignalPhysicalCharacteristics PhysicalCharacteristics_NSPs",
    "StationAheadSign ConnectionTrack ContactList CommunicationNetwork Platform",
    # Equipment whose effect is in the limits already, or that no train here has.
    "Balise BaliseGroup SuperElevation ATP_Systems BatteryChargingArea",
    # Which timing point is for which train matters only where a zone leaves the choice.
    "PassingPointLocation StoppingPointApplicability",
)
_HARMLESS_ATTRIBUTES = _names(
    "identifier signal_ID_Object datePublished SP_Name JP_Version result",
    "TP_abbreviation TP_type TP_priority stationTrack TAF_TAP_location_abbreviation",
    "TAF_TAP_location_type displayName rollingStockType engines wagons",
    "TimingPoint.TP_ID TimingPoint.location TimingPointZoneReference.name",
    "StoppingZoneReference.name TAF_TAP_Location.startLocation TAF_TAP_Location.endLocation",
    "TAF_TAP_Location.startEndQualifier",
    # For display. The times and locations beside them are the ones that count.
    "TP_PlannedLatestArrivalTime plannedDepartureTime kmRefStart kmRefEnd SSP_VisualReference",
    "changedStoppingLocationAlert additionalInfo virtualMarker horizontalOffset verticalOffset",
    # Doors, and how near to its mark a train must stand.
    "openingDoorSide centralisedOpening automaticClosing relaxedCoupler",
    "departureAuthorisationType stopLocationTolerance distance_STP_Reached",
    # A limit always holds here until the tail has cleared it, which is the safe side.
    "SSP_Front ASR_Front ALSP_Front startSignalApplicationMustBeClearedBy",
    "endSignalApplicationMustBeClearedBy",
    # Nothing in a run depends on these.
    "curveDirection altitude SP_Altitude SP_MaxLateralDeviation frequency NID_CTRACTION",
)
_NOT_RESTRICTING = _names(
    "GradientAverage GradientSteepest DecisiveGradient DecisiveGradientArea GuardRails SP_Gauge",
    "NoStoppingArea NoAdvicePresentedToDriver DAS_ModesUnavailabilityArea distance_EoA_Offset",
    "SwitchOffRegenerativeBrakeArea CancelPreviousSignal RelatedTrainInformation PositionSpeed",
    "ForceDrivingModeChange ExistingActiveDevice daylightSaving TP_alignment",
    "trainWeight rotatingMassFactor rolloutCoefficientA rolloutCoefficientB rolloutCoefficientC",
    "TractionForceCurve TFC_TractionType TFC_estimatedVoltage TFC_maxCurrentValue Engine",
    "enginePower Electrical Battery Hydrogen voltageValue remainingEngineCharge VehicleData",
    "WagonData LocoData WagonTrainPosition TotalLoadWeight WagonWeightEmpty LengthOverBuffers",
    "maximumRegenerativeForce maximumRegenerativeBraking comfortableAcceleration",
    "tractionReactionTime departureProcedureDuration positionOfLastPantograph",
    "trp_ae trp_aw trp_be trp_bw",
)
"""They could change the time or the energy, but no limit and no stop."""


def report_unread(root: Node, scope: list[Element]) -> None:
    """Of these elements, and all that they hold."""
    ledger = root.ledger
    opened = set(ledger.read) | ledger.settled
    for top in scope:
        # Children come before their parents this way round.
        for element in reversed(list(top.iter())):
            if element.tag in _WRAPPERS or any(child in opened for child in element):
                opened.add(element)
    waiting = scope[::-1]
    while waiting:
        element = waiting.pop()
        if element in ledger.settled or element.tag in _HARMLESS_ELEMENTS:
            continue
        if element not in opened:
            ledger.unread[_described(element)] += 1
            continue
        for name in _left_of(element, ledger.read.get(element, set())):
            what = "the text" if name == OWN_TEXT else f"'{name:.60}'"
            ledger.unread[f"{what} of <{element.tag:.60}>", name not in _NOT_RESTRICTING] += 1
        waiting += reversed(element)
    for (what, may_restrict), count in ledger.unread.items():
        times = f" ({count} times)" if count > 1 else ""
        note_unread(root.source, what + times, may_restrict=may_restrict)


def _left_of(element: Element, read: set[str]) -> list[str]:
    names = [*element.attrib, *([OWN_TEXT] if (element.text or "").strip() else [])]
    return [
        name
        for name in names
        if name not in read
        and not name.startswith("{http://www.w3.org/")
        and _HARMLESS_ATTRIBUTES.isdisjoint((name, f"{element.tag}.{name}"))
    ]


def _described(element: Element) -> tuple[str, bool]:
    if element.tag.startswith("NetworkSpecific") or "_NSP" in element.tag:
        group = " ".join((element.findtext("NSP_GroupName") or element.get("name") or "").split())
        if group:
            return f"the network's own parameters '{group:.60}'", group not in NO_LIMITS_IN
    return f"<{element.tag:.60}>", element.tag not in _NOT_RESTRICTING
