"""A TTOBench track's tunnels, and a train's resistance in them."""

from advisor.files.document import Section


def leave_tunnels_unread(root: Section) -> None:
    """The model has no tunnels. They add resistance, and so can lower no limit."""
    root.leave("tunnels", "tunnel resistance", why="the run is planned as in the open air")
