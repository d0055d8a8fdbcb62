"""The control points as columns under Blender's property names."""

from dataclasses import dataclass

import numpy as np

from ....solver.toolkit import KINDS, Kind, Layout, in_blocks
from ....solver.vectors import Array, norm
from ..fitted import Fitted
from ..geometry import transformed
from ..outlines.handles import ALIGNED, FREE, VECTOR, kinked, rounding
from ..spline_batch import SplineBatch
from .attributes import AttributeInterpolator
from .steps import are_straight, merged, steps_for
from .target import Target
from .tessellation import QUARTER
from .tilting import tilted

# Blender straightens aligned handles when they are first edited. Within this sine, nobody sees them move.
_IN_LINE = 1e-5


@dataclass(frozen=True)
class Control:
    """Splines of one type, end to end, in their object's space. A joint is an end of a segment."""

    type: str  # "BEZIER" or "NURBS"
    order: int
    counts: Array  # of each spline's control points
    columns: dict[str, Array]  # a row per control point, under Blender's property names
    layout: Layout  # of the joints
    joints: Array  # (j, 3)
    stations: Array  # (j,) where each joint lies along its source path, in vertex indices
    note_joints: Array  # the joint of each of the fit's notes, in its spline
    twist: str | None  # the twist method that the tilt was worked out for
    resolution: Array | None  # of each spline, if the facet angle sets it


def control_points(fitted: Fitted, target: Target) -> Control:
    batch, settings, notes, twist = SplineBatch(fitted.splines), fitted.settings, fitted.notes, None
    attributes, closed, body = AttributeInterpolator(fitted, batch), batch.layout.closed, fitted.body
    tables = {"radius": body.radii or attributes.at_joints("radius")}
    if settings.tilt == "SOURCE":
        tables["tilt"] = attributes.at_joints("tilt")
    keys = merged(batch.keys, *(table[0] for table in tables.values()))
    steps = steps_for(batch, keys, fitted, target)
    keys = keys if steps is None else steps.keys
    values = {}
    if settings.tilt != "SOURCE":
        keys, values["tilt"], twist, closed, steps = tilted(attributes, keys, steps, settings, target)
    values |= {name: np.interp(keys, *table) for name, table in tables.items()}
    values["tilt"] += QUARTER * target.is_ribbon
    values["radius"] *= target.radius_scale

    segments, ends = batch.between(keys), batch.layout_of(keys)
    degree, spans = segments.shape[1] - 1, ends.counts - 1
    layout, own = Layout(spans + ~closed, closed), ~ends.mask(ends.last[closed])
    # A row per joint: the joint, then the control points up to the next. An open end has only the joint.
    rows = np.zeros((layout.size, degree, 3))
    rows[layout.is_span] = segments[:, :-1]
    rows[layout.ends, 0] = segments[np.cumsum(spans)[~closed] - 1, -1]
    rows = transformed(rows.reshape(-1, 3), target.to_local).reshape(rows.shape)

    if settings.output == "BEZIER":
        counts, columns = layout.counts, _bezier_columns(rows, layout)
        if settings.body == "FILL":
            _mark_straights(columns, layout)
        columns |= {name: each[own] for name, each in values.items()}
    else:
        exists = layout.is_span[:, None] | (np.arange(degree) == 0)
        counts, columns = (
            spans * degree + ~closed,
            {"co": np.pad(rows[exists], ((0, 0), (0, 1)), constant_values=1)},
        )
        for name, each in values.items():
            gain = (ends.ahead(each) - each)[own, None] * np.arange(degree) / degree
            columns[name] = (each[own, None] + gain)[exists]
    stations = np.interp(keys, batch.keys, batch.stations)[own]
    # The solver files a note about an open path's last point under the last segment.
    at_end = (notes.vertex == batch.stations[batch.joints.last[notes.spline]]) & ~closed[notes.spline]
    along = np.where(at_end, batch.layout.counts[notes.spline], notes.joint).astype(float)
    along[notes.kind == KINDS.index(Kind.FOLD)] = body.folds.along
    note_keys = batch.joints.first[notes.spline] + along
    note_joints = np.searchsorted(keys, note_keys, "right") - 1 - ends.first[notes.spline]
    return Control(
        settings.output,
        degree + 1,
        counts,
        columns,
        layout,
        rows[:, 0],
        stations,
        note_joints,
        twist,
        None if steps is None else steps.resolution,
    )


def polygon_lengths(columns: dict[str, Array], counts: Array) -> Array:
    """The length of each spline's control polygon, which changes when any handle is moved."""
    names = ("handle_left", "co", "handle_right") if "handle_left" in columns else ("co",)
    points = np.stack([columns[name][:, :3] for name in names], axis=1).reshape(-1, 3).T
    layout = Layout(counts * len(names), np.zeros(len(counts), bool))
    return layout.reduce(np.add, norm(layout.ahead(points) - points) * layout.is_span)


def _bezier_columns(rows: Array, layout: Layout) -> dict[str, Array]:
    def is_kinked(joints: Array, left: Array, right: Array) -> Array:
        handles = np.stack([left - joints, right - joints]).transpose(2, 0, 1)
        return kinked(handles, rounding(joints.T), _IN_LINE)

    joints, left, right = rows[:, 0], rows[layout.previous, 2], rows[:, 1]
    left[layout.starts] = 2 * joints[layout.starts] - right[layout.starts]
    right[layout.ends] = 2 * joints[layout.ends] - left[layout.ends]
    types = np.where(in_blocks(is_kinked, joints.T, left.T, right.T), np.uint8(FREE), np.uint8(ALIGNED))
    return {
        "handle_left_type": types,
        "handle_right_type": types,
        "co": joints,
        "handle_left": left,
        "handle_right": right,
    }


def _mark_straights(columns: dict[str, Array], layout: Layout) -> None:
    """Blender draws a segment with vector handles in one step, and so fills it without slivers."""
    straight = are_straight(
        np.array(
            [
                columns["co"].T,
                columns["handle_right"].T,
                layout.ahead(columns["handle_left"].T),
                layout.ahead(columns["co"].T),
            ]
        )
    )
    for side, mask in (("right", straight), ("left", layout.behind(straight))):
        columns[f"handle_{side}_type"] = np.where(mask, np.uint8(VECTOR), columns[f"handle_{side}_type"])
