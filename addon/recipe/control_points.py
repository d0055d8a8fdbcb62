"""Fitted splines laid out as Blender's control points. Needs no Blender."""

from dataclasses import dataclass

import numpy as np

from ...solver import Spline
from ...solver.toolkit import Layout, by_batch, in_blocks, positions
from ...solver.vectors import Array
from .fitting import Fitted
from .geometry import transformed
from .handles import ALIGNED, FREE, kinked, rounding

# Blender straightens aligned handles when they are first edited. Within this sine, nobody sees them move.
_IN_LINE = 1e-5

DEFAULTS = {"radius": 1.0, "tilt": 0.0}  # as a new control point has them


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


def control_points(fitted: Fitted, to_local: Array) -> Control:
    """Lay the splines out in the space that the 4 × 4 matrix `to_local` takes them to."""
    splines = fitted.splines
    segments = np.concatenate([spline.segments for spline in splines])
    degree = segments.shape[1] - 1
    closed = np.array([spline.closed for spline in splines])
    spans = np.array([len(spline.segments) for spline in splines])
    layout = Layout(spans + ~closed, closed)

    # A row per joint: the joint, then the control points up to the next. An open end has only the joint.
    rows = np.zeros((layout.size, degree, 3))
    rows[layout.is_span] = segments[:, :-1]
    rows[layout.ends, 0] = segments[np.cumsum(spans)[~closed] - 1, -1]
    rows = transformed(rows.reshape(-1, 3), to_local).reshape(rows.shape)
    stations, following = _stations(splines, layout)

    if fitted.settings.output == "BEZIER":
        counts, columns, along = layout.counts, _bezier_columns(rows, layout), stations
    else:
        exists = layout.is_span[:, None] | (np.arange(degree) == 0)
        counts = spans * degree + ~closed
        columns = {"co": np.pad(rows[exists], ((0, 0), (0, 1)), constant_values=1)}
        along = (stations[:, None] + (following - stations)[:, None] * np.arange(degree) / degree)[exists]
    for name, default in DEFAULTS.items():
        columns[name] = _carried(fitted, name, default, along, counts)
    return Control(fitted.settings.output, degree + 1, counts, columns, layout, rows[:, 0], stations)


def _stations(splines: list[Spline], joints: Layout) -> tuple[Array, Array]:
    """Each joint's station, and that at the end of its segment. Asking spline by spline is far slower."""
    here, following = np.empty((2, joints.size))
    for batch, places, indices in by_batch(splines):
        counts = batch.layout.counts[indices]
        source, target = (
            np.repeat(first, counts) + positions(counts)
            for first in (batch.layout.first[indices], joints.first[places])
        )
        here[target], following[target] = batch.stations[source], batch.following[source]
    here[joints.ends] = following[joints.ends] = following[joints.ends - 1]
    return here, following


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


def _carried(fitted: Fitted, name: str, default: float, stations: Array, counts: Array) -> Array:
    """The source's radius or tilt, blended between its vertices to each control point."""
    given = [getattr(path, name) for path in fitted.paths]
    if all(each is None for each in given):
        return np.full(len(stations), default)
    sizes = np.array([len(path.points) for path in fitted.paths])
    values = np.concatenate(
        [np.full(size, default) if each is None else each for each, size in zip(given, sizes, strict=True)]
    )
    first, size = np.repeat(np.cumsum(sizes) - sizes, counts), np.repeat(sizes, counts)
    before = np.floor(stations).astype(int)
    share = stations - before
    return values[first + before % size] * (1 - share) + values[first + (before + 1) % size] * share
