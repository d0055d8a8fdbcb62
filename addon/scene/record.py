"""What a curve that we made remembers about its source and its fit.

It is one custom property of the curve's data, so it follows copies and is harmless without the extension.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from functools import cached_property
from typing import Any, Self

import numpy as np

from ...solver.toolkit import KINDS
from ...solver.vectors import Array
from ..recipe.control_points import Control, polygon_lengths
from ..recipe.errors import Refusal, check_format
from ..recipe.fitted import Fitted
from ..recipe.fitting import reads_outlines
from ..recipe.geometry import transformed
from ..recipe.outlines import has_handles
from ..recipe.settings import Choices, from_text, to_text, values_of
from ..recipe.source_path import joined, marked_corners
from . import bulk
from .splines import points_of

FORMAT = 1
KEY = "fair_curves"
VERSION_KEY = "fair_curves_version"  # the custom property that marks the Fair Curve modifier's node group

# With the shape of a row. All other arrays hold integers.
_FLOAT_ARRAYS = {"points": (3,), "joints": (3,), "stations": (), "polygons": ()}


class FitKind(IntEnum):
    """Why a spline is more than the curve through its joints."""

    NONE = 0
    TOLERANCE = 1
    FILLETS = 2
    TRACED = 3  # it follows a Bézier source's handles, which the record does not hold
    STRAND = 4  # it winds round its path, as one strand of a rope
    SETTLED = 5  # a surface, gravity or a least radius has shaped it


@dataclass(frozen=True)
class Record:
    """Arrays for all the curve's splines, end to end, in the curve's own space.

    A joint is a control point that lies on the curve: every Bézier point, or every `degree`-th of a NURBS.
    The curve may have been edited since, so ask `describes` first. A spline that we did not fit has no rows.
    """

    point_counts: Array  # (k,)
    points: Array  # (n, 3) the source paths
    joint_counts: Array  # (k,) a closed spline does not repeat its first
    joints: Array  # (j, 3) as they were written
    stations: Array  # (j,) where each joint lies along its source path, in vertex indices
    approximate: Array  # (k,) a `FitKind`; above zero, its joints are not its path's vertices
    note_spline: Array  # the solver's own decisions, one per row, in order of spline
    note_kind: Array  # indexes KINDS
    note_joint: Array
    # Release 0.1.0 wrote neither of these, and its records get zeros.
    marked: Array  # (n,) whether the source marked the point as a corner
    polygons: Array  # (k,) the length of the control polygon, to tell when a handle has moved

    @classmethod
    def of(cls, fitted: Fitted, control: Control, to_local: Array) -> Self:
        layout, points = joined(fitted.paths)
        departures = _departures(fitted, control)
        return cls(
            layout.counts,
            transformed(points, to_local),
            control.layout.counts,
            control.joints,
            control.stations,
            departures,
            fitted.notes.spline,
            fitted.notes.kind,
            control.note_joints,
            marked_corners(fitted.paths, layout),
            polygon_lengths(control.columns, control.counts) if departures.any() else 0 * departures,
        )

    def __len__(self) -> int:
        return len(self.point_counts)

    @cached_property
    def point_offsets(self) -> Array:
        return np.concatenate([[0], np.cumsum(self.point_counts)])

    @cached_property
    def joint_offsets(self) -> Array:
        return np.concatenate([[0], np.cumsum(self.joint_counts)])

    @cached_property
    def at_vertex(self) -> Array:
        """(j,) Whether each joint is a vertex of its path, and not one added between two of them."""
        return (self.stations == np.round(self.stations)) | np.repeat(self.approximate > 0, self.joint_counts)

    def points_of(self, spline: int) -> slice:
        return slice(*self.point_offsets[spline : spline + 2])

    def joints_of(self, spline: int) -> slice:
        return slice(*self.joint_offsets[spline : spline + 2])

    def notes_of(self, spline: int) -> slice:
        return slice(*np.searchsorted(self.note_spline, [spline, spline + 1]))

    def placed(self, places: Sequence[int], count: int, others: "Record | None") -> "Record":
        """A record of `count` splines: these in the given places, and the rest as `others` has them."""
        sources = [(others, index) if others and index < len(others) else None for index in range(count)]
        for spline, place in enumerate(places):
            sources[place] = (self, spline)
        return _spliced(sources)


def _departures(fitted: Fitted, control: Control) -> Array:
    settings, layout = fitted.settings, control.layout
    departures = np.full(len(fitted.paths), FitKind.TOLERANCE * bool(settings.tolerance))
    between = layout.reduce(np.logical_or, control.stations != np.rint(control.stations))
    if settings.fillet and not settings.tolerance:
        departures[between] = FitKind.FILLETS
    if reads_outlines(fitted.paths, settings):
        traced = np.array([has_handles(path) and path.traced for path in fitted.paths])
        follows = settings.as_drawn or settings.straight_ratio is not None
        departures[traced & ((departures > 0) | follows)] = FitKind.TRACED
    if settings.surface or settings.sag is not None or settings.min_radius:
        departures[departures == FitKind.NONE] = FitKind.SETTLED
    if settings.strands > 1 and settings.body == "TUBE":
        departures[:] = FitKind.STRAND
    return departures


def _spliced(sources: list[tuple[Record, int] | None]) -> Record:
    """A record with the given spline of the given record in each place, or a spline of no rows for None."""
    columns: dict[str, list[Any]] = {
        f.name: [np.zeros((0, *_row_shape(f.name)), int)] for f in fields(Record)
    }
    for place, source in enumerate(sources):
        if source is None:
            for name in ("point_counts", "joint_counts", "approximate", "polygons"):
                columns[name].append([0])
            continue
        record, spline = source
        own, joints, notes = slice(spline, spline + 1), record.joints_of(spline), record.notes_of(spline)
        points = record.points_of(spline)
        rows = {"points": points, "marked": points, "joints": joints, "stations": joints}
        for name, parts in columns.items():
            parts.append(getattr(record, name)[notes if name.startswith("note_") else rows.get(name, own)])
        columns["note_spline"][-1] = np.full(notes.stop - notes.start, place)
    return Record(**{name: np.concatenate(parts) for name, parts in columns.items()})


def write_record(curve: Any, record: Record, choices: Choices) -> None:
    kinds = KINDS[
        : record.note_kind.max(initial=0) + 1
    ]  # no more, so that older releases can read most curves
    stored: dict[str, Any] = {"format": FORMAT, "kinds": " ".join(kinds), "choices": to_text(choices)}
    for name in (f.name for f in fields(Record)):
        stored[name] = np.asarray(getattr(record, name), _stored_type(name)).tobytes()
    store_group(curve, KEY, stored)


def store_group(owner: Any, key: str, values: Mapping[str, Any]) -> None:
    """Set a group of custom properties. One that exists is refilled, as a render's thread may."""
    if hasattr(group := owner.get(key), "update"):
        group.clear()
        group.update(values)
    else:
        owner[key] = values


def carry_record(curve: Any, matrix: Array | None = None, splines: Array | None = None) -> None:
    """After `matrix` was applied to the curve's points, or all but these `splines` were deleted."""
    record = read_record(curve)
    if record is None or (splines is not None and splines.max() >= len(record)):
        return
    if splines is not None:
        record = _spliced([(record, index) for index in splines.tolist()])
    if matrix is not None:
        joints, now = transformed(record.joints, matrix), joints_of(curve)
        record = replace(
            record,
            points=transformed(record.points, matrix),
            joints=now if now.shape == joints.shape else joints,  # which Blender has rounded in its own way
        )
    write_record(curve, record, stored_choices(curve) or {})


def joints_of(curve: Any) -> Array:
    """The control points that lie on the splines, end to end."""
    rows = [
        bulk.get(points_of(each), "co", width=3 + (each.type != "BEZIER"))[:: stride_of(each), :3]
        for each in curve.splines
    ]
    return np.concatenate([np.zeros((0, 3)), *rows])


def stride_of(spline: Any) -> int:
    """How many control points apart the joints are.

    A NURBS with Bézier knots is a chain of segments, and only their ends lie on it. In any other spline,
    every control point counts.
    """
    if spline.type != "NURBS" or not (spline.use_bezier_u and spline.use_endpoint_u):
        return 1
    degree = spline.order_u - 1
    return 1 if (len(spline.points) - (not spline.use_cyclic_u)) % degree else degree


def read_record(curve: Any) -> Record | None:
    """The record of a Curve datablock, if it has one. Raises `Refusal` for one that could be misread."""
    stored = curve.get(KEY)
    if stored is None:
        return None
    what = "The curve's record of its source"
    check_format(stored.get("format") if hasattr(stored, "get") else None, FORMAT, what)
    if unknown := [name for name in str(stored.get("kinds", "")).split() if name not in KINDS]:
        raise Refusal(f"{what} has a kind of note, {unknown[0]}, that needs a newer Fair Curves")
    try:
        arrays = {
            f.name: np.frombuffer(stored[f.name], _stored_type(f.name)).reshape(-1, *_row_shape(f.name))
            for f in fields(Record)
            if f.name in stored
        }
        arrays.setdefault("marked", np.zeros(len(arrays["points"]), int))
        arrays.setdefault("polygons", np.zeros(len(arrays["point_counts"])))
        # Kinds are stored by name, so that adding one does not change the meaning of old files.
        kinds = np.array([KINDS.index(name) for name in stored["kinds"].split()], int)
        return Record(**arrays | {"note_kind": kinds[arrays["note_kind"]]})
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise Refusal(f"{what} cannot be read by this version of Fair Curves") from error


def stored_choices(curve: Any) -> dict[str, Any] | None:
    """Those that last wrote the curve, if they were stored. Raises `Refusal` for a newer release's."""
    stored = curve.get(KEY)
    return from_text(stored["choices"]) if hasattr(stored, "get") and "choices" in stored else None


def is_ribbon(curve: Any) -> bool:
    """Whether the curve's tilt holds the quarter turn that lays our ribbons flat."""
    try:
        return curve.extrude > 0 and values_of(stored_choices(curve) or {})["body"] == "RIBBON"
    except Refusal:
        return False


def _stored_type(name: str) -> str:
    return "<f8" if name in _FLOAT_ARRAYS else "<i4"


def _row_shape(name: str) -> tuple[int, ...]:
    return _FLOAT_ARRAYS.get(name, ())
