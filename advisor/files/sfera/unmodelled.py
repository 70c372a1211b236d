"""What SFERA can say and the model cannot hold. Each kind is reported here, and nowhere else."""

from advisor.files.sfera.segment import Segment


def note_changes_of_traction(segment: Segment) -> None:
    for holder in (segment.profile, segment.reference):
        for node in holder.all("TractionTypeTransition"):
            node.leave("a change of the type of traction", may_restrict=False)
