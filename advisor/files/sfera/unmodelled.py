"""What SFERA can say and the model cannot hold. Each kind is reported here, and nowhere else."""

from advisor.files.sfera.segment import Segment


def note_neutral_sections(segment: Segment) -> None:
    """A current or a voltage of 0, and the signs that tell a driver to shut off."""
    nodes = segment.profile.all("PowerConstraint", "TractionTypeTransition")
    nodes += segment.reference.all("PowerConstraint", "TractionTypeTransition")
    for holder in (segment.profile, segment.reference):
        for name, *tags in (
            ("maxCurValue", "CurrentLimitationStart", "CurrentLimitationChange"),
            ("maxCurValue", "TractionTotalCurrent"),
            ("voltageValue", "RatedVoltageStart", "RatedVoltageChange"),
        ):
            nodes += [node for node in holder.all(*tags) if not (node.get(name) or "").strip("0.")]
    for node in nodes:
        node.leave("a neutral section or a change of power supply", may_restrict=False)


def note_tunnels(segment: Segment) -> None:
    for node in segment.profile.all("Tunnel"):
        node.leave("a tunnel", may_restrict=False)
