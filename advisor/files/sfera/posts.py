"""A journey's kilometre posts."""

from advisor.files import limits
from advisor.files.sfera.element import Node
from advisor.files.sfera.segment import Segment
from advisor.files.sfera.unmodelled import note_posts_that_jump
from advisor.model.posts import Direction, Posts

_ROUNDING = 50.0
"""Metres by which a reference that is given to a tenth of a kilometre may be out."""


def posts_of(segments: list[Segment]) -> Posts:
    """From the kilometre references, if they all lie on one run of posts. Otherwise from 0."""
    markers: list[Node] = []
    places: list[tuple[float, float]] = []
    ways = set(Direction)
    for segment in segments:
        for marker in segment.profile.all("KilometreReferencePoint"):
            if segment.lacks(marker):
                marker.leave("a kilometre reference beyond its segment's end", may_restrict=False)
                continue
            markers.append(marker)
            for node in marker.all("KM_Reference"):
                places.append((segment.position(marker), node.number("kmRef", limits.POST)))
                if stated := node.choice("ascending", ("Ascending", "Descending")):
                    rises = (stated == "Ascending") != segment.is_reversed
                    ways &= {Direction.INCREASING if rises else Direction.DECREASING}
    if not places:
        return Posts()
    position, post = min(places)
    runs = [Posts(post - way * position, way) for way in ways]
    fitting = [run for run in runs if all(abs(run.post(x) - km) <= _ROUNDING for x, km in places)]
    if len(fitting) == 1:
        return fitting[0]
    note_posts_that_jump(markers)
    return Posts()
