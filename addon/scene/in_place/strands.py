"""The points of hair curves and Grease Pencil strokes."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ....solver.toolkit import Routes, between_anchors, within
from ....solver.vectors import Array
from ...recipe.errors import NothingSelected
from .. import bulk
from .points import Points, with_inner_points


class _Strands(NamedTuple):
    counts: Array
    closed: Array
    positions: Array
    selected: Array  # for each point


def strands_of(obj: Any, anchored: bool) -> list[Points]:
    """One for hair; one for each drawing that Grease Pencil shows on this frame, and does not lock."""
    if obj.type == "CURVES":
        found: list[Points] = [_Curves(obj, obj.data, obj.data.curve_offset_data, anchored)]
    elif obj.type == "GPENCIL":
        found = [_Strokes(obj, list(frame.strokes), anchored) for frame in _frames(obj)]
    else:
        drawings = dict.fromkeys(
            frame.drawing for frame in _frames(obj) if frame.drawing
        )  # frames may share one
        found = [_Curves(obj, drawing, drawing.curve_offsets, anchored) for drawing in drawings]
    if found := [each for each in found if len(each.routes)]:
        return found
    noun = "hair curve" if obj.type == "CURVES" else "stroke on a visible, unlocked layer"
    if anchored:
        raise NothingSelected(
            f"Select the points of a {noun} to run through, and leave those between unselected"
        )
    raise NothingSelected(f"Select a {noun}, or three or more of its points in a row")


def _frames(obj: Any) -> Iterator[Any]:
    for layer in obj.data.layers:
        frame = layer.active_frame if obj.type == "GPENCIL" else layer.current_frame()
        if frame is not None and _is_editable(layer):
            yield frame


def _is_editable(node: Any) -> bool:
    return node is None or (
        not (node.hide or node.lock) and _is_editable(getattr(node, "parent_group", None))
    )


class _StrandPoints(Points):
    """In Object Mode every strand, and otherwise what is selected. A hair's root is always an anchor."""

    def __init__(self, obj: Any, strands: _Strands, anchored: bool) -> None:
        self._data, size = obj.data, len(strands.positions)
        routes = Routes.of(np.arange(size), strands.counts, strands.closed).subset(strands.counts > 2)
        anchors = strands.selected & anchored
        anchors[routes.vertices[routes.offsets[:-1]]] |= obj.type == "CURVES"
        if anchored:
            routes = between_anchors(routes, anchors)
        elif obj.mode != "OBJECT":
            routes = within(routes, strands.selected)
        routes = with_inner_points(routes, anchors)
        super().__init__(strands.positions, routes, np.zeros(size, bool), anchors, np.array(obj.matrix_world))

    def move(self, shifts: Array) -> None:
        self._write(shifts)
        self._data.update_tag()

    @abstractmethod
    def _write(self, shifts: Array) -> None: ...


class _Curves(_StrandPoints):
    """Hair, or a Grease Pencil drawing from Blender 4.3 on."""

    def __init__(self, obj: Any, curves: Any, offsets: Any, anchored: bool) -> None:
        self._curves = curves
        positions = bulk.attribute(curves, "position", width=3)
        if positions is None or not len(positions):
            super().__init__(obj, _read_strokes([]), anchored)
            return
        counts = np.diff(bulk.get(offsets, "value", np.int32))
        whole = bulk.attribute(curves, ".selection", "CURVE")
        selected = (
            bulk.attribute_or(True, curves, ".selection", len(positions))
            if whole is None
            else np.repeat(whole, counts)
        )
        closed = bulk.attribute_or(False, curves, "cyclic", len(counts), "CURVE")
        super().__init__(obj, _Strands(counts, closed, positions, selected > 0), anchored)

    def _write(self, shifts: Array) -> None:
        """A Bézier point takes its handles along."""
        curves = self._curves
        kinds = bulk.attribute(curves, "curve_type", "CURVE")
        handles = (
            ("handle_left", "handle_right") if kinds is not None and (kinds == bulk.BEZIER).any() else ()
        )
        for name in ("position", *handles):
            if (places := bulk.attribute(curves, name, width=3)) is not None:
                bulk.scatter([curves.attributes[name].data], {"vector": places + shifts})
        if hasattr(curves, "tag_positions_changed"):
            curves.tag_positions_changed()
        else:
            curves.add_curves([])  # the one way to make Blender 4 forget the hair's old bounds and shape


class _Strokes(_StrandPoints):
    """A Grease Pencil frame up to Blender 4.2."""

    def __init__(self, obj: Any, strokes: list[Any], anchored: bool) -> None:
        self._points = [stroke.points for stroke in strokes]
        super().__init__(obj, _read_strokes(strokes), anchored)

    def _write(self, shifts: Array) -> None:
        bulk.scatter(self._points, {"co": self.positions + shifts})
        for points in self._points:
            points.update()  # its fill and its bounds


def _read_strokes(strokes: list[Any]) -> _Strands:
    points = [stroke.points for stroke in strokes]
    return _Strands(
        np.array([len(each) for each in points], int),
        np.array([stroke.use_cyclic for stroke in strokes], bool),
        bulk.gather(points, "co", width=3),
        bulk.gather(points, "select", bool),
    )
