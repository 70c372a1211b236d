"""What SFERA can say and the model cannot hold. Each kind is reported here, and nowhere else."""

from advisor.files.sfera.element import Node
from advisor.files.sfera.segment import Segment


def note_posts_that_jump(markers: list[Node]) -> None:
    for marker in markers:
        marker.leave(
            "a kilometre reference, as they do not give one even run of posts, "
            "so posts count from 0",
            may_restrict=False,
        )


def note_changes_of_traction(segment: Segment) -> None:
    for holder in (segment.profile, segment.reference):
        for node in holder.all("TractionTypeTransition"):
            node.leave("a change of the type of traction", may_restrict=False)


def note_limit_by_category(specific: Node) -> None:
    """A `SpecificSSP`, where the file does not give its train's category of that kind."""
    specific.leave(
        "a limit for a category of train, as the file does not say which its train is in",
        may_restrict=True,
    )


def note_hours(constraint: Node, *, is_applied: bool) -> None:
    """One that starts or ends during the journey is applied all through it."""
    if is_applied:
        what = "the hours of a temporary constraint, which is applied all through the journey"
        constraint.remark(what, may_restrict=False)
    else:
        what = "a temporary constraint that is not in force at the journey's times"
        constraint.leave(what, may_restrict=False)
