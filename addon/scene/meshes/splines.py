"""A curve's Bézier, NURBS and Poly splines, with their tilt and radius, as the solver's centrelines."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import comb
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ....solver.meshing import Centrelines
from ....solver.toolkit import Layout, as_control, positions, roll_between, running, wrapped
from ....solver.vectors import Array, dot, norm, unit
from ...recipe.control_points.tessellation import Tessellation
from .. import bulk, nurbs

_POLY, _BEZIER, _NURBS = 0, 1, 4  # Blender's numbers for the types of spline
_CARDINAL = 0.71 / 3
# From the values at four points in a row to the cubic between the middle two, for each of Blender's
# interpolations: Linear, Cardinal, BSpline and Ease.
_TO_CUBIC = np.array(
    [
        [[0, 1, 0, 0], [0, 2 / 3, 1 / 3, 0], [0, 1 / 3, 2 / 3, 0], [0, 0, 1, 0]],
        [[0, 1, 0, 0], [-_CARDINAL, 1, _CARDINAL, 0], [0, _CARDINAL, 1, -_CARDINAL], [0, 0, 1, 0]],
        [[1 / 6, 2 / 3, 1 / 6, 0], [0, 2 / 3, 1 / 3, 0], [0, 1 / 3, 2 / 3, 0], [0, 1 / 6, 2 / 3, 1 / 6]],
        [[0, 1, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 1, 0]],
    ]
)
_ROLL_STEP = np.radians(10)
# An open spline is a loop if its ends are within this share of its size, and point the same way.
_SAME_END, _SAME_WAY = 1e-6, np.cos(np.radians(1))


class Splines(NamedTuple):
    """Those that have a length, in the curve's own space."""

    centrelines: Centrelines
    numbers: Array  # of each among the curve's splines
    is_bezier: Array


_Group: TypeAlias = tuple[Centrelines, Array]  # splines of one kind, and their numbers


def read_splines(curve: Any, exact_twist: bool = False) -> Splines | None:
    """None if no spline has a length.

    With `exact_twist`, a closed spline shares out its closing twist as Blender does, straights included.
    """
    splines = list(curve.splines)
    types = bulk.get(curve.splines, "type", np.int32)
    closed = bulk.get(curve.splines, "use_cyclic_u", bool)
    groups = [
        *_of_points(curve, splines, np.flatnonzero(types == _BEZIER), closed, is_bezier=True),
        *_of_points(curve, splines, np.flatnonzero(types == _POLY), closed, is_bezier=False),
        *_of_nurbs(splines, np.flatnonzero(types == _NURBS)),
    ]
    if not groups:
        return None
    lines, numbers = _joined(groups)
    if curve.dimensions == "2D":
        control = lines.control * np.array([[1], [1], [0]])
        lines = replace(lines, control=control, tilts=0 * lines.tilts[:1], twist="Z_UP")
    elif curve.twist_mode != "MINIMUM":
        lines = replace(lines, twist="Z_UP")
    lines, kept = lines.with_length()
    if not kept.any():
        return None
    numbers = numbers[kept]
    if lines.twist == "MINIMUM" and (np.ptp(lines.tilts) or (exact_twist and lines.layout.closed.any())):
        per_span = np.where(types == _NURBS, len(lines.control) - 1, 1)
        steps = np.where(types == _POLY, 1, per_span * bulk.get(curve.splines, "resolution_u", np.int32))
        lines = _with_blenders_roll(lines, steps[numbers], types[numbers] == _BEZIER)
    return Splines(_with_loops_closed(lines), numbers, types[numbers] == _BEZIER)


def _of_points(
    curve: Any, splines: list[Any], numbers: Array, closed: Array, is_bezier: bool
) -> Iterator[_Group]:
    points = [splines[k].bezier_points if is_bezier else splines[k].points for k in numbers.tolist()]
    counts = np.array([len(each) for each in points], int)
    if not (long := counts > 1).any():
        return
    points, numbers = [each for each, keep in zip(points, long.tolist(), strict=True) if keep], numbers[long]
    layout = Layout(counts[long], closed[numbers])
    start, end = layout.spans, layout.next[layout.spans]
    before = np.where(layout.is_end[start], start, layout.previous[start])
    rows = np.stack([before, start, end, np.where(layout.is_end[end], end, layout.next[end])])

    def along(name: str) -> Array:
        values = bulk.gather(points, name).astype(float)
        ways = bulk.get(curve.splines, f"{name}_interpolation", np.int32)[numbers] * is_bezier
        if not ways.any() or not np.ptp(values):
            return values[rows[1:3]]
        return np.einsum("mij,jm->im", _TO_CUBIC[ways[layout.path[start]]], values[rows])

    if is_bezier:
        left, here, right = (
            bulk.gather(points, name, width=3) for name in ("handle_left", "co", "handle_right")
        )
        control = [here[start], right[start], left[end], here[end]]
    else:
        here = bulk.gather(points, "co", width=4)[:, :3]
        control = [here[start], here[end]]
    spans = Layout(layout.counts - ~layout.closed, layout.closed)
    control = np.ascontiguousarray(np.stack(control).swapaxes(1, 2), float)
    yield Centrelines(spans, control, along("tilt"), along("radius")), numbers


def _of_nurbs(splines: list[Any], numbers: Array) -> Iterator[_Group]:
    for number in numbers.tolist():
        spline = splines[number]
        if (form := nurbs.form_of(spline)).drawable:
            points = bulk.get(spline.points, "co", width=4).astype(float)
            values = np.stack(
                [bulk.get(spline.points, name) for name in ("tilt", "radius", "radius")], axis=1
            )
            control, blended = (
                as_control(nurbs.to_bezier(each, points[:, 3], form).segments)
                for each in (points[:, :3], values.astype(float))
            )
            layout = Layout(np.array([control.shape[-1]]), np.array([form.cyclic]))
            yield Centrelines(layout, control, blended[:, 0], blended[:, 1]), np.array([number])


def _joined(groups: Sequence[_Group]) -> _Group:
    if len(groups) == 1:
        return groups[0]
    lines, numbers = zip(*groups, strict=True)
    layout = Layout(
        *(np.concatenate([getattr(each.layout, name) for each in lines]) for name in ("counts", "closed"))
    )

    def column(name: str) -> Array:
        parts = [getattr(each, name) for each in lines]
        count = max(map(len, parts))
        return np.concatenate([_elevated(part, count) for part in parts], axis=-1)

    return Centrelines(layout, column("control"), column("tilts"), column("radii")), np.concatenate(numbers)


def _elevated(coefficients: Array, count: int) -> Array:
    """The same polynomials, with `count` Bézier coefficients."""
    if len(coefficients) == count:
        return coefficients
    old, new = len(coefficients) - 1, count - 1
    weights = [
        [comb(old, j) * comb(new - old, i - j) / comb(new, i) if j <= i else 0 for j in range(old + 1)]
        for i in range(count)
    ]
    return coefficients[0] + np.tensordot(weights, coefficients - coefficients[0], 1)


def _with_blenders_roll(lines: Centrelines, resolutions: Array, is_bezier: Array) -> Centrelines:
    """With the roll from the solver's normals to Blender's Minimum added to the tilt at each joint.

    Blender's depend on the resolution, and round a closed spline they start at the last point that it draws.
    """
    layout, segments = lines.layout, lines.control.transpose(2, 0, 1)
    drawn = Tessellation(segments, layout, resolutions, is_nurbs=False)
    normals = drawn.normals("MINIMUM")
    if (others := drawn.layout.spread(layout.closed & ~is_bezier)).any():  # drawn from their first point
        drawn.steps = 0 * drawn.steps
        normals = np.where(others, drawn.normals("MINIMUM"), normals)
    joints = layout.joints()
    at_joints = joints.spread(drawn.layout.first) + positions(joints.counts) * joints.spread(resolutions)
    own = replace(lines, tilts=0 * lines.tilts).sample(_ROLL_STEP)
    own = replace(own, normals=own.carried_normals())
    slots = np.flatnonzero((own.t == 0) | (own.t == 1))
    angles = roll_between(own.normals[:, slots], normals[:, at_joints], own.tangents[:, slots])
    gains = joints.ahead(angles) - angles
    gains[joints.last] += own.twists[own.layout.last]
    gains = wrapped(gains) * joints.is_span
    starts = joints.spread(angles[joints.first]) + running(joints, gains)
    added = np.stack([starts, starts + gains])[:, joints.spans]
    return replace(lines, tilts=lines.tilts + _elevated(added, len(lines.tilts)))


def _with_loops_closed(lines: Centrelines) -> Centrelines:
    """A loop whose tilt makes whole turns is stored as an open NURBS with its ends together."""
    layout, control = lines.layout, lines.control
    first, last = control[..., layout.first], control[..., layout.last]
    together = norm(first[0] - last[-1]) <= _SAME_END * norm(first[-1] - first[0])
    is_loop = together & (dot(unit(first[1] - first[0]), unit(last[-1] - last[-2])) > _SAME_WAY)
    return replace(lines, layout=Layout(layout.counts, layout.closed | is_loop)) if is_loop.any() else lines
