"""The points of hair curves and Grease Pencil strokes."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....solver.toolkit import between_anchors, within
from ....solver.vectors import Array
from ...recipe.errors import NothingSelected
from .. import bulk
from ..sources.strand_arrays import drawing_of, layer_has, strands_in
from .points import EditablePoints, with_inner_points


def strands_of(obj: Any, anchored: bool) -> list[EditablePoints]:
    """One for hair; one for each drawing that Grease Pencil shows on this frame, and does not lock."""
    found: list[EditablePoints] = [StrandPoints(obj, data, anchored) for data in _editable_drawings(obj)]
    if found := [each for each in found if len(each.routes)]:
        return found
    noun = "hair curve" if obj.type == "CURVES" else "stroke with a visible, unlocked layer and material"
    if anchored:
        raise NothingSelected(
            f"Select the points of a {noun} to run through, and leave those between unselected"
        )
    raise NothingSelected(f"Select a {noun}, or three or more of its points in a row")


def _editable_drawings(obj: Any) -> list[Any]:
    if obj.type == "CURVES":
        return [obj.data]
    layers = (layer for layer in obj.data.layers if not layer_has(layer, "hide", "lock"))
    frames = (layer.active_frame if obj.type == "GPENCIL" else layer.current_frame() for layer in layers)
    drawings = [drawing for frame in frames if frame is not None and (drawing := drawing_of(frame))]
    return drawings if obj.type == "GPENCIL" else list(dict.fromkeys(drawings))  # frames may share one


class StrandPoints(EditablePoints):
    """In Object Mode every strand, and otherwise what is selected. A hair's root is always an anchor."""

    def __init__(self, obj: Any, drawing: Any, anchored: bool) -> None:
        self._data, self._drawing, strands = obj.data, drawing, strands_in(drawing)
        routes = strands.routes().subset((strands.counts > 2) & ~strands.with_material(obj, "hide", "lock"))
        anchors = strands.selected & anchored
        anchors[routes.vertices[routes.offsets[:-1]]] |= obj.type == "CURVES"
        if anchored:
            routes = between_anchors(routes, anchors)
        elif obj.mode != "OBJECT":
            routes = within(routes, strands.selected)
        routes, corners = with_inner_points(routes, anchors), np.zeros(len(anchors), bool)
        super().__init__(strands.positions, routes, corners, anchors, np.array(obj.matrix_world))

    def move(self, shifts: Array) -> None:
        if isinstance(self._drawing, list):
            _write_strokes(self._drawing, self.positions + shifts)
        else:
            _shift_curves(self._drawing, shifts)
        self._data.update_tag()


def _shift_curves(curves: Any, shifts: Array) -> None:
    """Hair, or a Grease Pencil drawing from Blender 4.3 on. A Bézier point takes its handles along."""
    kinds = bulk.attribute(curves, "curve_type", "CURVE")
    handles = ("handle_left", "handle_right") if kinds is not None and (kinds == bulk.BEZIER).any() else ()
    for name in ("position", *handles):
        if (places := bulk.attribute(curves, name, width=3)) is not None:
            bulk.scatter([curves.attributes[name].data], {"vector": places + shifts})
    if hasattr(curves, "tag_positions_changed"):
        curves.tag_positions_changed()
    else:
        curves.add_curves([])  # the one way to make Blender 4 forget the hair's old bounds and shape


def _write_strokes(strokes: list[Any], positions: Array) -> None:
    """Grease Pencil up to Blender 4.2."""
    points = [stroke.points for stroke in strokes]
    bulk.scatter(points, {"co": positions})
    for each in points:
        each.update()  # its fill and its bounds
