"""Finds the timing point of a segment that a journey means, by its name or by its zone."""

from advisor.files.sfera.consist import Formation
from advisor.files.sfera.element import Node
from advisor.files.sfera.segment import Segment


class Places:
    def __init__(self, segment: Segment, consist: Formation, before: set[str]) -> None:
        """`before` names the segments that the train has come over."""
        self.segment, self.consist, self._before = segment, consist, before
        self._points = {point.get("TP_ID"): point for point in segment.profile.all("TimingPoint")}
        self._locations = {
            place.text_of("LocationPrimaryCode"): place.text_of("PrimaryLocationName")
            for place in segment.profile.all("TAF_TAP_LocationIdent")
        }

    def find(self, entry: Node, stops: bool) -> Node:
        if zone := entry.first("TimingPointZoneReference", "StoppingZoneReference"):
            return self._in_zone(zone, stops)
        name = reference.get("TP_ID") if (reference := entry.first("TP_ID_Reference")) else None
        if name not in self._points:
            raise entry.error(f"the segment has no timing point '{name}'. Correct it.")
        return self._points[name]

    def name(self, point: Node) -> str:
        names = [name.get("name") for name in point.all("TP_Name")]
        names.append(self._locations.get(point.text_of("LocationPrimaryCode")))
        return " ".join(str(next(filter(None, names), point.get("TP_ID"))).split())

    def _in_zone(self, zone: Node, stops: bool) -> Node:
        """Where several suit, the furthest, which has room for the longest train."""
        name = zone.get("identifier")
        if not (points := self.segment.points_in(zone)):
            raise zone.error(f"the segment has no timing point in zone '{name}'. Correct it.")
        points = [p for p in points if bool(p.first("StoppingPointLocation")) == stops] or points
        suited = list(filter(self._suits, points))
        if len(suited) != 1 and len(points) > 1:
            what = f"which timing point of zone '{name}' is the train's, so the furthest is taken"
            zone.remark(what, may_restrict=False)
        return max(suited or points, key=self.segment.position)

    def _suits(self, point: Node) -> bool:
        if (terms := point.first("StoppingPointApplicability")) is None:
            return True
        routes = {node.get("SP_ID") for node in terms.all("StoppingPointApplicableIfPrecedingSP")}
        stock = {node.get("rollingStockType") for node in terms.all("RollingStockApplicability")}
        own = self.consist.features and self.consist.features.get("rollingStockType")
        return (
            self.consist.fits(terms) is not False
            and (not routes or bool(routes & self._before))
            and (not stock or not own or own in stock)
        )
