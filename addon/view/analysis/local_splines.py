"""Each of Blender's ways to store a spline, as Bézier segments in the object's own space."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ....solver.toolkit import Layout, positions
from ....solver.vectors import Array
from ...scene import bulk, nurbs


class LocalSplines(NamedTuple):
    """Splines of one degree, in the object's own space."""

    splines: Array
    counts: Array
    closed: Array
    spans: nurbs.BezierSpans


def of_beziers(splines: dict[int, Any]) -> Iterator[LocalSplines]:
    points = {index: each for index, spline in splines.items() if len(each := spline.bezier_points) > 1}
    if not points:
        return
    collections = list(points.values())
    layout = Layout(
        np.array([len(p) for p in collections]), np.array([splines[i].use_cyclic_u for i in points])
    )
    columns = [bulk.gather(collections, name, width=3) for name in ("handle_left", "co", "handle_right")]
    yield _of_handles(np.array(list(points)), layout, columns)


def _of_handles(splines: Array, layout: Layout, columns: list[Array]) -> LocalSplines:
    left, here, right = columns
    start = np.flatnonzero(layout.is_span)
    end = layout.next[start]
    spans = nurbs.BezierSpans(
        np.stack([here[start], right[start], left[end], here[end]], 1, dtype=float),
        np.ones(len(start), bool),
        positions(layout.counts)[np.stack([start, end], 1)],
    )
    return LocalSplines(splines, layout.counts - ~layout.closed, layout.closed, spans)


def of_nurbs(splines: dict[int, Any]) -> Iterator[LocalSplines]:
    by_degree: dict[int, list[tuple[int, bool, nurbs.BezierSpans]]] = {}
    for index, spline in splines.items():
        if (form := nurbs.form_of(spline)).drawable:
            spans = nurbs.spans_of(spline)
            by_degree.setdefault(spans.segments.shape[1], []).append((index, form.cyclic, spans))
    for group in by_degree.values():
        indices, closed, each = zip(*group, strict=True)
        joined = nurbs.BezierSpans(*(np.concatenate(column) for column in zip(*each, strict=True)))
        yield LocalSplines(
            np.array(indices), np.array([len(p.segments) for p in each]), np.array(closed), joined
        )


def of_curves(curves: Any) -> Iterator[LocalSplines]:
    """The Bézier curves among hair, or among what Geometry Nodes made."""
    names = ("handle_left", "position", "handle_right")
    found = [each for name in names if curves and (each := bulk.attribute(curves, name, width=3)) is not None]
    if len(found) < len(names):
        return
    counts = np.diff(bulk.get(curves.curve_offset_data, "value", np.int32))
    kept = (bulk.attribute_or(0, curves, "curve_type", len(counts), "CURVE") == bulk.BEZIER) & (counts > 1)
    if kept.any():
        layout = Layout(
            counts[kept].astype(int), bulk.attribute_or(False, curves, "cyclic", len(counts), "CURVE")[kept]
        )
        yield _of_handles(np.flatnonzero(kept), layout, [each[np.repeat(kept, counts)] for each in found])
