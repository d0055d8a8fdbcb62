"""Tells what has happened to a curve's splines since they were written."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np

from ....solver.vectors import Array
from ...recipe.control_points import Control
from ...scene import bulk
from ...scene.splines import points_of

# Blender straightens aligned handles whenever it touches a spline. That moves them by less than this share
# of the largest coordinate, and nobody edits by so little.
HANDLE_DRIFT = 2e-5
# Points that spread along an axis by less than this share of their size say nothing about a transform there.
_FLAT = 1e-4


@dataclass(frozen=True)
class Snapshot:
    """All that writing a curve again would overwrite."""

    forms: Array  # (k, 3) each spline's number of points, whether it is closed, and its type and knots
    places: Array  # (n, 3, 3) each point and its two handles; a point that has none stands in for them
    values: Array  # (n, 3) radius, tilt and weight

    @classmethod
    def of(cls, curve: Any) -> Self:
        splines = list(curve.splines)
        points = [points_of(spline) for spline in splines]
        forms = np.zeros((len(splines), 3), np.int32)
        forms[:, 0], forms[:, 2] = [len(each) for each in points], [_kind(spline) for spline in splines]
        forms[:, 1] = bulk.get(curve.splines, "use_cyclic_u", bool)
        on_bezier = np.repeat(forms[:, 2] == 0, forms[:, 0])
        bezier, plain = ([points[i] for i in np.flatnonzero(m)] for m in (forms[:, 2] == 0, forms[:, 2] > 0))
        places, values = (
            np.empty((len(on_bezier), 3, 3), np.float32),
            np.ones((len(on_bezier), 3), np.float32),
        )
        for index, name in enumerate(("co", "handle_left", "handle_right")):
            places[on_bezier, index] = bulk.gather(bezier, name, width=3)
        weighted = bulk.gather(plain, "co", width=4)
        places[~on_bezier], values[~on_bezier, 2] = weighted[:, None, :3], weighted[:, 3]
        values[:, 0], values[:, 1] = bulk.gather(points, "radius"), bulk.gather(points, "tilt")
        return cls(forms, places, values)

    @classmethod
    def of_control(cls, control: Control) -> Self:
        """Of the curve that these points were written to, which saves reading them back."""
        columns, is_bezier = control.columns, control.type == "BEZIER"
        kind = 0 if is_bezier else _nurbs_kind(control.order, True, True)
        forms = np.column_stack([control.counts, control.layout.closed, np.full(len(control.counts), kind)])
        names = ("co", "handle_left", "handle_right") if is_bezier else ("co",) * 3
        places = np.stack([columns[name][:, :3] for name in names], axis=1, dtype=np.float32)
        weights = np.ones(len(places)) if is_bezier else columns["co"][:, 3]
        values = np.stack([columns["radius"], columns["tilt"], weights], axis=1, dtype=np.float32)
        return cls(forms.astype(np.int32), places, values)

    def is_same(self, other: "Snapshot") -> bool:
        return all(
            a.tobytes() == b.tobytes() for a, b in zip(vars(self).values(), vars(other).values(), strict=True)
        )

    def spans(self) -> list[slice]:
        """The rows of each spline."""
        return [slice(*pair) for pair in pairwise([0, *np.cumsum(self.forms[:, 0]).tolist()])]


class Change(NamedTuple):
    origins: Array  # for each spline, its index when it was written; -1 if it is new or was edited by hand
    matrix: Array | None = None  # the transform that was applied to all the points, if one was
    radius_scale: float = 1.0  # Apply Scale multiplies the points' radii too


def compare(written: Snapshot, now: Snapshot) -> Change:
    """Recognises splines that are as they were, and Apply Transform or Set Origin on them all."""
    if written.is_same(now):
        return Change(np.arange(len(now.forms)))
    origins = _unedited(written, now)
    if (origins < 0).any() and np.array_equal(written.forms, now.forms):
        return _transform(written, now) or Change(origins)
    return Change(origins)


def reversed_splines(written: Snapshot, now: Snapshot, change: Change) -> Array:
    """Masks the splines whose direction was switched, if that is all that has happened."""
    turned = change.origins < 0
    if not (turned.any() and np.array_equal(written.forms, now.forms)):
        return np.zeros(len(turned), bool)
    spans, reach = now.spans(), HANDLE_DRIFT * np.abs(written.places).max()
    for rows in (spans[index] for index in np.flatnonzero(turned)):
        is_mirrored = np.abs(written.places[rows][::-1, [0, 2, 1]] - now.places[rows]).max() <= reach
        if not (is_mirrored and np.array_equal(written.values[rows][::-1, 0], now.values[rows, 0])):
            return np.zeros(len(turned), bool)
    return turned


def _kind(spline: Any) -> int:
    if (kind := spline.type) != "NURBS":
        return int(kind == "POLY")
    return _nurbs_kind(spline.order_u, spline.use_bezier_u, spline.use_endpoint_u)


def _nurbs_kind(order: int, has_bezier_knots: bool, reaches_ends: bool) -> int:
    return 4 * order + 2 * has_bezier_knots + reaches_ends


def _unedited(written: Snapshot, now: Snapshot) -> Array:
    def key(snapshot: Snapshot, index: int, rows: slice) -> bytes:
        return b"".join(
            each.tobytes()
            for each in (snapshot.forms[index], snapshot.places[rows, 0], snapshot.values[rows])
        )

    spans, reach = written.spans(), HANDLE_DRIFT * np.abs(written.places).max(initial=0)
    waiting: dict[bytes, list[int]] = {}
    for index, rows in enumerate(spans):
        waiting.setdefault(key(written, index, rows), []).append(index)
    origins = np.full(len(now.forms), -1)
    for index, rows in enumerate(now.spans()):
        found = waiting.get(key(now, index, rows))
        if found and (np.abs(written.places[spans[found[0]]] - now.places[rows]) <= reach).all():
            origins[index] = found.pop(0)
    return origins


def _transform(written: Snapshot, now: Snapshot) -> Change | None:
    old, new = (each.places.reshape(-1, 3).astype(float) for each in (written, now))
    if not (
        len(old)
        and np.isfinite([old, new]).all()
        and np.array_equal(written.values[:, 1:], now.values[:, 1:])
    ):
        return None
    matrix = affine_between(old, new)
    if matrix is None:
        return None
    radii, before = now.values[:, 0], written.values[:, 0]
    scale = float(radii.max() / before.max()) if before.max() > 0 else 1.0
    # A change of the radii alone is an edit by hand.
    if not np.allclose(radii, scale * before, rtol=1e-5, atol=0) or np.allclose(matrix, np.eye(4), atol=1e-6):
        return None
    return Change(np.arange(len(now.forms)), matrix, scale)


def affine_between(old: Array, new: Array) -> Array | None:
    """The invertible 4 × 4 matrix that takes the (n, 3) points `old` to `new`, if there is one.

    Points in a plane or on a line leave it open. It is then completed so as to keep angles.
    """
    before, after = old - old.mean(axis=0), new - new.mean(axis=0)
    spreads, axes = np.linalg.eigh(np.einsum("ni,nj->ij", before, before))
    known = spreads > _FLAT**2 * spreads[2]
    if not known[2]:
        return None
    images = np.einsum("ni,nj->ij", after, before) @ axes / np.where(known, spreads, 1)
    scale = np.linalg.norm(images[:, 2])
    if not scale:
        return None
    if not known[1]:
        across = max((np.cross(images[:, 2], axes[:, k]) for k in (0, 1)), key=np.linalg.norm)
        across = np.cross(across, images[:, 2])
        images[:, 1] = across * scale / np.linalg.norm(across)
    if not known[0]:
        normal = np.cross(images[:, 1], images[:, 2]) * np.sign(np.linalg.det(axes))
        images[:, 0] = normal / (np.sqrt(np.linalg.norm(normal)) or 1)
    matrix = np.eye(4)
    matrix[:3, :3] = linear = images @ axes.T
    matrix[:3, 3] = new.mean(axis=0) - linear @ old.mean(axis=0)
    stretches = np.linalg.svd(linear, compute_uv=False)
    reach = HANDLE_DRIFT * max(np.abs(new).max(), stretches[0] * np.abs(old).max())
    fits = np.abs(np.einsum("ij,nj->ni", linear, before) - after).max() <= reach
    return matrix if fits and stretches[2] > _FLAT * stretches[0] else None
