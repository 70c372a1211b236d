"""Invented railways, laid out in metres east and north of 50.5° N, 11.5° E."""

import json
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from advisor import load_line
from tests.cli.running import advisor, advisor_json


def degrees(east, north):
    return 50.5 + north / 111_240, 11.5 + east / 70_945


class Map:
    def __init__(self):
        self.nodes, self.tags, self.ways = {}, {}, []

    def node(self, place, **tags):
        node = self.nodes.setdefault(place, 1 + len(self.nodes))
        self.tags.setdefault(node, {}).update({k.replace("__", ":"): v for k, v in tags.items()})
        return node

    def way(self, *places, **tags):
        tags = {"railway": "rail"} | {key.replace("__", ":"): value for key, value in tags.items()}
        self.ways.append(([self.node(place) for place in places], tags))

    def stop(self, place, name):
        self.node(place, railway="stop", name=name)

    def xml(self, path="map.osm", sign=1):
        def tags(pairs):
            return "".join(f'<tag k="{k}" v={quoteattr(v)}/>' for k, v in pairs.items())

        lines = ['<osm version="0.6">']
        for place, node in self.nodes.items():
            lat, lon = degrees(*place)
            lines.append(
                f'<node id="{sign * node}" lat="{lat:.7f}" lon="{lon:.7f}">'
                f"{tags(self.tags[node])}</node>"
            )
        for way, (nodes, pairs) in enumerate(self.ways, 1):
            refs = "".join(f'<nd ref="{sign * node}"/>' for node in nodes)
            lines.append(f'<way id="{sign * way}">{refs}{tags(pairs)}</way>')
        Path(path).write_text("\n".join([*lines, "</osm>"]), "utf-8")
        return path

    def _places(self):
        return {node: np.round(degrees(*place), 7).tolist() for place, node in self.nodes.items()}

    def overpass(self):
        elements = [{"type": "way", "nodes": nodes, "tags": tags} for nodes, tags in self.ways]
        for node, (lat, lon) in self._places().items():
            elements.append(
                {"type": "node", "id": node, "lat": lat, "lon": lon, "tags": self.tags[node]}
            )
        Path("map.json").write_text(json.dumps({"elements": elements}))
        return "map.json"

    def geojson(self):
        places = {node: place[::-1] for node, place in self._places().items()}
        shapes = [("Point", places[node], tags) for node, tags in self.tags.items() if tags]
        shapes += [("LineString", [places[n] for n in nodes], tags) for nodes, tags in self.ways]
        features = [
            {"geometry": {"type": kind, "coordinates": points}, "properties": tags}
            for kind, points, tags in shapes
        ]
        Path("map.geojson").write_text(json.dumps({"features": features}))
        return "map.geojson"


def main_line():
    """6 km due east, with a gap in its limits and a tunnel whose way is drawn westwards."""
    drawn = Map()
    drawn.way((0, 0), (1000, 0), (2000, 0), maxspeed="60 mph")
    drawn.way((2000, 0), (2200, 0), (2400, 0))
    drawn.way((4000, 0), (2400, 0), maxspeed__forward="80", maxspeed__backward="120", tunnel="yes")
    drawn.way((4000, 0), (5000, 0), (6000, 0), maxspeed="140;100")
    for east, name in ((0, "Alder"), (2200, "Birch"), (6000, "Cedar")):
        drawn.stop((east, 0), name)
    for east, direction in ((1000, "forward"), (5000, "backward")):
        tags = {"railway__signal__main": "light", "railway__signal__direction": direction}
        drawn.node((east, 0), railway="signal", ref=direction, **tags)
    return drawn


def imported(*words):
    """The command's JSON, and the line as it reads back."""
    return advisor_json("import", *words, "--output", "out", "--force"), load_line("out/line.csv")


def refusal(*words):
    result = advisor("import", *words, "--output", "refused")
    assert result.exit_code == 2, result.output
    assert not Path("refused").exists()
    return result.stderr


def spans(result, subject, status):
    found = (f for f in result["report"] if (f["subject"], f["status"]) == (subject, status))
    return [(round(f["from_km"], 1), round(f["to_km"], 1)) for f in found]


def limits(line):
    return np.round(line.limit.values * 3.6).tolist()
