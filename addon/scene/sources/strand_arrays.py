"""Hair curves and Grease Pencil strokes as arrays, whichever of Blender's APIs holds them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ....solver.toolkit import Routes
from ....solver.vectors import Array
from .. import bulk


class Strands(NamedTuple):
    """Hair, or one drawing. The first four have a row for each strand, and the others one for each point."""

    counts: Array
    closed: Array
    material: Array  # the index of its slot
    has_selection: Array
    selected: Array
    positions: Array

    def routes(self) -> Routes:
        return Routes.of(np.arange(len(self.positions)), self.counts, self.closed)

    def with_material(self, obj: Any, *flags: str) -> Array:
        """Masks the strokes whose Grease Pencil material has any of these flags set: "hide" or "lock"."""
        styles = (slot.material and slot.material.grease_pencil for slot in obj.material_slots)
        found = [at for at, style in enumerate(styles) if style and any(getattr(style, x) for x in flags)]
        return np.isin(self.material, found) & (obj.type != "CURVES")


def strands_in(data: Any) -> Strands:
    """Of hair's data, or of a Grease Pencil frame's `drawing_of`."""
    if isinstance(data, list):
        return _from_strokes(data)
    positions = bulk.attribute(data, "position", width=3)
    if positions is None or not len(positions):
        return _from_strokes([])
    offsets = data.curve_offsets if hasattr(data, "curve_offsets") else data.curve_offset_data
    counts = np.diff(bulk.get(offsets, "value", np.int32))
    whole = bulk.attribute(data, ".selection", "CURVE")
    selected = (
        bulk.attribute_or(True, data, ".selection", len(positions)) if whole is None else whole.repeat(counts)
    ) > 0
    return Strands(
        counts,
        bulk.attribute_or(False, data, "cyclic", len(counts), "CURVE"),
        bulk.attribute_or(0, data, "material_index", len(counts), "CURVE"),
        np.bincount(np.arange(len(counts)).repeat(counts), selected, len(counts)) > 0,
        selected,
        positions,
    )


def drawing_of(frame: Any) -> Any:
    """What holds a frame's points: a drawing from Blender 4.3 on, and a list of strokes before."""
    return frame.drawing or [] if hasattr(frame, "drawing") else list(frame.strokes)


def layer_has(layer: Any, *flags: str) -> bool:
    """Whether a layer, or a group that holds it, has any of these flags set: "hide" or "lock"."""
    return layer is not None and (
        any(getattr(layer, flag) for flag in flags) or layer_has(getattr(layer, "parent_group", None), *flags)
    )


def _from_strokes(strokes: list[Any]) -> Strands:
    points = [stroke.points for stroke in strokes]
    return Strands(
        np.array([len(each) for each in points], int),
        np.array([stroke.use_cyclic for stroke in strokes], bool),
        np.array([stroke.material_index for stroke in strokes], int),
        np.array([stroke.select for stroke in strokes], bool),
        bulk.gather(points, "select", bool),
        bulk.gather(points, "co", width=3),
    )
