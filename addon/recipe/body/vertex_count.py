"""Keeps a body's vertices few: plans its steps and its sides, and refuses one that would be too large."""

from dataclasses import replace

import numpy as np

from ....solver.toolkit import Layout, StepRules, as_control, curvature, derivative, sample, steps_needed
from ....solver.vectors import Array, angle, norm
from ..control_points.steps import merged, split_for
from ..errors import Refusal
from ..fitted import Body, Fitted, Steps
from ..spline_batch import SplineBatch

# Blender takes about 2.5 GB to build this many vertices. A bare curve counts as a ribbon, two for each step.
MOST_VERTICES = 20_000_000
USUAL_SIDES, _FEWEST_SIDES = 16, 4
# Tubes get fewer sides to stay below this many vertices, which a viewport still turns smoothly.
_LIGHT = 2_500_000
# From this many steps on, saving steps matters more than saving control points.
_LEAN = 100_000
# A bend is a corner if its radius is below this share of the body's width, or this share of the spline's
# size, below which float32 cannot place its steps.
_OF_WIDTH, _OF_SIZE = 0.01, 1e-5
# A NURBS that takes this many times its need leaves no room for the splits that tight bends want.
_WASTEFUL = 2.0
# With Keep Fair the points are the artist's, so each edge counts as this many steps before any are added.
_KEPT_FAIR = 32
# Steps are evened, in up to so many rounds, until the body reaches at most this share of the way to a fold.
_EVENING_ROUNDS, _DEEPEST = 6, 0.96
# Splitting leaves each span of a hanging cable, or of a seam, at most this many segments to edit.
_CABLE_JOINTS, _SEAM_JOINTS = 30, 6
BLENDERS_RESOLUTION = 12  # of a new curve
# An open NURBS is not drawn through its joints. Joints this near a corner keep a step from cutting it off.
_BESIDE_CORNER = 0.02


def step_rules(fitted: Fitted, batch: SplineBatch, facet_angle: float) -> StepRules:
    starts, layout, settings = batch.segments[:, :2].transpose(1, 2, 0), batch.layout, fitted.settings
    ends = batch.segments[:, -1].T
    high, low = (layout.reduce(each, each(each(*starts), ends)) for each in (np.maximum, np.minimum))
    sizes = norm(high - low)
    # A fill's depth, or a tube far wider than its path, says nothing of the size of its details.
    width = np.minimum(2 * fitted.body.half_width, sizes * (0.03 if settings.body == "FILL" else 1))
    edges = np.minimum([len(path.points) - (not path.closed) for path in fitted.paths], layout.counts)
    edges = edges * (_KEPT_FAIR if settings.keep_fair else 1)
    stride = batch.segments.shape[1] - 1 if settings.output == "NURBS" else 1
    rules = StepRules(facet_angle, np.maximum(_OF_WIDTH * width, _OF_SIZE * sizes), edges, stride)
    if settings.sag is not None:
        return rules._replace(most_joints=_CABLE_JOINTS * edges)
    is_seam = bool(settings.surface) and settings.max_grade is None
    return rules._replace(most_joints=_SEAM_JOINTS * edges) if is_seam else rules


def nurbs_wastes_steps(fitted: Fitted) -> bool:
    """Whether a body needs far fewer steps than a NURBS takes, which is one for each control point."""
    settings = fitted.settings
    if settings.body == "NONE" or not settings.facet_angle:
        return False
    batch = SplineBatch(fitted.splines)
    rules = step_rules(fitted, batch, settings.facet_angle)
    need = (steps_needed(as_control(batch.segments), batch.layout, rules) + rules.edges).sum()
    return batch.layout.size * (batch.segments.shape[1] - 1) > _WASTEFUL * need


def with_steps(fitted: Fitted, batch: SplineBatch) -> Fitted:
    """With `Body.steps` and `Body.sides`. Raises `Refusal` as soon as the count passes the limit."""
    settings, body, steps = fitted.settings, fitted.body, None
    rules = step_rules(fitted, batch, settings.facet_angle or np.pi)
    if settings.facet_angle:
        is_fill, keys = settings.body == "FILL", batch.keys if body.radii is None else body.radii[0]
        need = 0.0
        if batch.layout.size * 2 * np.pi / rules.facet_angle > _LEAN:
            need = steps_needed(as_control(batch.segments), batch.layout, rules).sum()
            _check(fitted, need, batch)
        if rules.stride > 1:
            keys = merged(keys, _beside_corners(batch, rules.facet_angle))
        steps, counts = split_for(
            batch,
            keys,
            rules._replace(lean=(is_fill or need > _LEAN) and not settings.keep_fair),
            is_fill=is_fill,
        )
        if settings.body in ("TUBE", "RIBBON") and need <= _LEAN and not settings.keep_fair:
            steps, counts = _evened(batch, steps, counts, body)
        count = counts.sum()
    else:
        count = batch.layout.size * BLENDERS_RESOLUTION * rules.stride
    if settings.facet_angle or settings.body != "NONE":
        _check(fitted, count, batch)
    sides, warnings = 0, fitted.warnings
    if (
        settings.body == "TUBE"
        and not settings.profile
        and _rings(fitted, count, batch) * USUAL_SIDES > _LIGHT
    ):
        sides = max(int(_LIGHT / _rings(fitted, count, batch)) // 2 * 2, _FEWEST_SIDES)
        warnings += (f"The tubes have {sides} sides, not {USUAL_SIDES}, so that the viewport stays quick",)
    return replace(fitted, warnings=warnings, body=replace(body, sides=sides, steps=steps))


def _rings(fitted: Fitted, steps: float, batch: SplineBatch) -> float:
    """An open spline has one more than its steps, and each of a tube's caps has its own."""
    return steps + len(batch.layout.ends) * (3 if fitted.settings.body == "TUBE" else 1)


def _check(fitted: Fitted, steps: float, batch: SplineBatch) -> None:
    settings, profile = fitted.settings, fitted.settings.surroundings.profile
    around = (
        len(profile.points)
        if settings.profile and profile
        else _FEWEST_SIDES
        if settings.body == "TUBE"
        else 2
    )
    vertices = _rings(fitted, steps, batch) * around
    if vertices <= MOST_VERTICES:
        return
    cures = [
        "raise Facet Angle" if settings.facet_angle else "set a Facet Angle",
        "raise Tolerance" if settings.tolerance else "set a Tolerance",
        *["use fewer Strands, or a longer Twist Length"] * (settings.strands > 1),
        *["use a Profile with fewer points"] * bool(settings.profile),
    ]
    raise Refusal(
        f"That would take {vertices / 1e6:,.1f} million vertices or more, and the limit is "
        f"{MOST_VERTICES // 1_000_000} million. To lower the count, {', or '.join(cures)}"
    )


def _evened(batch: SplineBatch, steps: Steps, counts: Array, body: Body) -> tuple[Steps, Array]:
    """With the `_evening_keys`, at the same resolution for as long as that keeps the bound on the steps."""
    rules, most = steps.rules, None
    for _ in range(_EVENING_ROUNDS):
        if not len(more := _evening_keys(batch, steps.keys, body)):
            break
        if most is None:
            most = rules.bound * (steps_needed(as_control(batch.segments), batch.layout, rules) + rules.edges)
        steps = steps._replace(keys=merged(steps.keys, more))
        counts = (batch.layout_of(steps.keys).counts - 1) * steps.resolution * rules.stride
        if (counts > most).any():
            steps, counts = split_for(batch, steps.keys, rules)
    return steps, counts


def _evening_keys(batch: SplineBatch, keys: Array, body: Body) -> Array:
    """Keys that shorten long steps beside short ones, where that alone would fold the body.

    Blender turns each cross-section halfway between its two steps, so a short step takes a quarter of its
    neighbour's turn, and three quarters of its own.
    """
    joints, control = batch.layout_of(keys), as_control(batch.between(keys))
    layout, spans = Layout(joints.counts - 1, batch.layout.closed), joints.spans
    reach = body.half_width * (1 if body.radii is None else np.interp(keys[spans], *body.radii))
    first, second = (sample(derivative(control, k), np.array([0.0, 1.0])) for k in (1, 2))
    speeds, bends = norm(first), norm(curvature(first, second))
    # At each segment's start: a row for that segment, and one for the segment before it.
    speeds, depths = (np.array([each[0], layout.behind(each[1])]) for each in (speeds, bends))
    depths *= reach
    room = (4 * _DEEPEST - 3 * depths[::-1]) * speeds[::-1]
    side, at = np.nonzero(
        (depths * speeds > room) & (depths < _DEEPEST).all(axis=0) & ~layout.mask(layout.starts)
    )
    share = np.clip(room[side, at] / (depths * speeds)[side, at], 0.1, 0.5)
    slots = spans[np.where(side, layout.previous[at], at)]
    return keys[slots] + np.where(side, 1 - share, share) * (keys[slots + 1] - keys[slots])


def _beside_corners(batch: SplineBatch, facet_angle: float) -> Array:
    """Keys on both sides of each corner of the open splines."""
    control, layout = as_control(batch.segments), batch.layout
    turns = angle(layout.behind(control[-1] - control[-2]), control[1] - control[0])
    corners = np.flatnonzero(
        (turns > facet_angle) & ~layout.spread(layout.closed) & ~layout.mask(layout.first)
    )
    return ((corners + layout.path[corners])[:, None] + [-_BESIDE_CORNER, _BESIDE_CORNER]).ravel()
