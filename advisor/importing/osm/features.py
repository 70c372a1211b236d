"""Reads the railways out of Overpass JSON or GeoJSON."""

import json
import re
from pathlib import Path
from typing import Any

from advisor.files.core.source import open_source
from advisor.importing.osm.network import Builder, MapNetwork
from advisor.importing.osm.tags import Tags

_OTHER_TAG = re.compile(r'"([^"]*)"=>"([^"]*)"')
"""How GDAL, and so QGIS, writes the tags that have no column."""


def read_features(path: Path) -> MapNetwork:
    source, builder = open_source(path, "map"), Builder(path)
    try:
        root = json.loads(source.text)
    except (ValueError, RecursionError) as error:
        raise source.error(f"this is not valid JSON ({error}). Fetch it again.") from None
    if not root.keys() & {"elements", "features", "geometry"}:
        raise source.error("this JSON is not a map: it has neither 'elements' nor 'features'.")
    if "error" in str(root.get("remark")):
        source.warn(f"Overpass did not finish, so track may be missing: {root['remark']}")
    reader, number = _FeatureReader(builder), 0
    try:
        items = root["elements"] if "elements" in root else root.get("features", [root])
        # Someone's own drawing of a track has no tags.
        is_drawing = "elements" not in root and "railway" not in source.text
        for item in items:
            number += 1
            if "elements" in root:
                reader.element(item)
            else:
                reader.feature(item, is_drawing)
    except (KeyError, TypeError, IndexError, AttributeError, OverflowError) as error:
        message = f"it is not as the format has it ({type(error).__name__}: {error})."
        raise source.error(message, f"item {number}") from None
    return builder.network()


class _FeatureReader:
    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._ids: dict[tuple[float, float], int] = {}

    def _node_at(self, longitude: float, latitude: float) -> int:
        """Where nodes have no ids, ways join at equal coordinates."""
        place = round(latitude, 7), round(longitude, 7)
        if place not in self._ids:
            self._ids[place] = -1 - len(self._ids)
            self._builder.place(self._ids[place], *place)
        return self._ids[place]

    def element(self, element: dict[str, Any]) -> None:
        tags = _tags(element.get("tags") or {})
        if element["type"] == "node" and "lat" in element:
            self._builder.place(element["id"], element["lat"], element["lon"])
            self._builder.node(element["id"], tags)
        elif element["type"] == "way":
            places = element.get("geometry") or []
            nodes = element.get("nodes") or [self._node_at(p["lon"], p["lat"]) for p in places if p]
            for node, place in zip(nodes, places if "nodes" in element else (), strict=False):
                if place:
                    self._builder.place(node, place["lat"], place["lon"])
            self._builder.way(nodes, tags)

    def feature(self, feature: dict[str, Any], is_drawing: bool) -> None:
        geometry, tags = feature["geometry"] or {"type": ""}, _tags(feature.get("properties") or {})
        kind = geometry["type"]
        if kind == "Point":
            tags = {"railway": "station", **tags} if is_drawing else tags
            self._builder.node(self._node_at(*geometry["coordinates"][:2]), tags)
        elif kind in ("LineString", "MultiLineString", "Polygon"):
            tags = {"railway": "rail", **tags} if is_drawing and kind != "Polygon" else tags
            lines = [geometry["coordinates"]] if kind == "LineString" else geometry["coordinates"]
            for line in lines:
                self._builder.way([self._node_at(*place[:2]) for place in line], tags)


def _tags(properties: dict[str, Any]) -> Tags:
    nested = properties.get("tags")
    tags = properties | (nested if isinstance(nested, dict) else {})
    tags |= _OTHER_TAG.findall(str(properties.get("other_tags")))
    return {key: str(value) for key, value in tags.items() if value not in (None, "")}
