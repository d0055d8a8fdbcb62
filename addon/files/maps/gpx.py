"""GPX: a path for each route, and for each segment of a track."""

from array import array
from collections import Counter

import numpy as np

from ..documents import Element, elements, tell_skipped
from ..groups import Group
from ..limits import check_count
from ..text import number
from .geography import MapLine, Origin, map_group

_POINTS = ("trkpt", "rtept")
_SHAPING = "rpt"  # in Garmin's routes: the way from the route point that holds it to the next


def read_gpx(name: str, text: str, notes: list[str], origin: Origin | None = None) -> Group:
    check_count(sum(text.count(f"<{tag}") for tag in _POINTS) + text.count(f"{_SHAPING} "))
    rows: dict[Element, array[float]] = {}  # of longitude, latitude, height and line
    height, skipped = np.nan, Counter[str]()
    onward: list[float] = []
    for element in elements(text):
        if not (parent := element.parent):
            break
        if element.tag == "ele" and parent.tag in _POINTS and element.text:
            height = number(element.text, element.line, "ele")
        elif element.tag in _POINTS:
            rows.setdefault(parent, array("d")).extend((*_row(element, height), *onward))
            height, onward = np.nan, []
        elif element.tag == _SHAPING and any(each.tag == "rtept" for each in element.lineage()):
            onward += _row(element, np.nan)
        elif element.tag == "name" and parent.tag in ("trk", "rte"):
            parent.name = element.text
        elif element.tag == "wpt":
            skipped["waypoint (wpt)"] += 1
    tell_skipped(skipped, bool(rows), "tracks and routes", notes)
    found = []
    for owner, values in rows.items():
        table, title = np.reshape(values, (-1, 4)), "".join(each.name for each in owner.lineage())
        found.append(
            MapLine(title, table[:, :3], lines=table[:, 3].astype(int), is_planned=owner.tag == "rte")
        )
    return map_group(name, found, notes, origin)


def _row(point: Element, height: float) -> tuple[float, ...]:
    place = (number(point.attributes.get(key, ""), point.line, key) for key in ("lon", "lat"))
    return *place, height, point.line
