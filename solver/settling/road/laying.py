"""The way from a fair curve to a road: take its plan, read the ground, fit the heights, fit the spline."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...curves.batch import Batch
from ...curves.tightest import peak_curvatures
from ...errors import FitError
from ...numerics import bezier
from ...surfaces import Surface
from ...vectors import TINY, Array, dot, norm
from ..bending import curvatures
from ..curve_sets import given_joints, named_as, with_curves
from ..nodes import Nodes, sampled
from ..radius import curvature_shares, limit_radius
from ..radius.attraction import on_b_spline
from ..splining import to_batch, to_spline, unsettled_notes
from .heights import LEVEL, UP, RoadLimits, fit_heights

# In widths of the road: the nodes' spacing, how near the spline keeps to them and to the plan, and the least
# radius of its crests and dips.
SPACING, TOLERANCE, CREST = 0.5, 3e-3, 8.6
# The finished spline may be steeper than the limit by this factor. The second is what is promised.
STEEPER, PROMISED = 1.015, 1.02
# The heights aim at these shares of the grade in turn, until the spline keeps it.
AIMS = (1.0, 0.95, 0.75)
# A short road has at least this many edges. A very narrow one has no more than the second for each span,
# unless the ground has detail for them.
FEWEST_EDGES, MOST_IN_SPAN = 12, 64
# The plan turns by about this much at most at a node, in radians, with so many nodes to each height.
MOST_TURN, FEWEST_PARTS, MOST_PARTS = 0.2, 3, 12
# The plan's least radius is larger by this factor, which leaves some curvature for crests and dips.
PLAN_MARGIN = 1.02
# A route on the ground's very border may be off it by this share of the ground's size, through rounding.
BORDER = 1e-5
_SAMPLES = np.linspace(0, 1, 13)


def lay_road(batch: Batch, ground: Surface | None, lift: float, limits: RoadLimits) -> Batch:
    """The curves with new heights. With no `ground`, they keep their ends and follow their own heights."""
    grade, road, slopes = limits.grade, batch, _slopes(batch.control)[0]
    steep = (batch.layout.reduce(np.maximum, slopes) > grade * STEEPER + LEVEL) | (ground is not None)
    # With no ground the ends are kept, and may need the whole grade. The radius may steepen one that was not.
    for aim in AIMS if ground else (1.0, 1.0):
        if len(curves := np.flatnonzero(steep)):
            own = RoadLimits(*(each[curves] for each in limits))
            with named_as(curves):
                road = with_curves(road, curves, _graded(batch.select(curves), ground, lift, own, aim))
        road = limit_radius(road, limits.radius)
        slopes = _slopes(road.control)[0]
        steep = road.layout.reduce(np.maximum, slopes) > grade * PROMISED + LEVEL
        if not steep.any():
            return road
    curve = int(steep.argmax())
    vertex = int(np.rint(road.stations[road.layout.argmax(slopes)[curve]]))
    raise FitError(
        "max_grade", f"found no curve that is no steeper than {grade[curve]:g} here", vertex, curve
    )


def _graded(batch: Batch, ground: Surface | None, lift: float, limits: RoadLimits, aim: float) -> Batch:
    grade, width, radius = limits
    plan = limit_radius(replace(batch, segments=batch.segments * (1, 1, 0)), PLAN_MARGIN * radius)
    totals = plan.layout.reduce(np.add, plan.lengths)
    if len(upright := np.flatnonzero(plan.lengths <= 1e-9 * plan.layout.spread(totals))):
        curve, vertex = int(plan.layout.path[upright[0]]), int(plan.stations[upright[0]])
        raise FitError("max_grade", "the route runs straight up or down here", vertex, curve)
    finest = totals / plan.layout.counts / MOST_IN_SPAN
    finest = np.minimum(finest, ground.edge_length / 2) if ground else finest
    spacing = np.minimum(np.maximum(SPACING * width, finest), totals / FEWEST_EDGES)
    nodes = _plan_nodes(plan, spacing)

    # The heights are solved at even steps, whatever the points' spacing.
    profile = replace(nodes, pinned=nodes.layout.is_end, corners=np.zeros_like(nodes.corners))
    profile = profile.at(profile.evenly(profile.of_chain(spacing)), curved=False)
    if ground is None:
        heights = _own_heights(batch, profile)
        _check_climb(profile, heights, totals, grade)
    else:
        heights = _ground_heights(ground, profile) + lift
        profile = replace(profile, pinned=np.zeros_like(profile.pinned))
    settled = fit_heights(
        profile, heights, totals, RoadLimits(aim * grade, np.maximum(width, spacing), radius)
    )
    nodes = replace(nodes, points=nodes.points + _heights_at(nodes, settled.nodes) * UP)

    def check(control: Array, start: Array, _: Array) -> Array:
        curve, (slope, bend) = nodes.layout.path[start], _slopes(control)
        steep = (slope / (grade[curve] + LEVEL) - 1) / (STEEPER - 1)
        tight = np.maximum(bend * CREST * width[curve], curvature_shares(control, radius[curve]))
        return np.maximum(steep, 1 + 10 * (tight - 1))

    spline = to_spline(nodes, TOLERANCE * nodes.of_chain(np.minimum(width, totals / FEWEST_EDGES)), check)
    road = to_batch(nodes, spline, plan.vertex_notes.joined(unsettled_notes(settled)))
    return replace(road, deviation=plan.deviation)


def _heights_at(nodes: Nodes, profile: Nodes) -> Array:
    """Those of the B-spline on the profile's nodes, at the same distances along the plan as `nodes`."""
    layout, bends = nodes.layout, norm(nodes.bends)
    arcs = (
        nodes.lengths * (1 + (nodes.lengths * (bends + layout.ahead(bends)) / 2) ** 2 / 24) * layout.is_span
    )
    edges = layout.spread(profile.layout.counts - ~layout.closed)
    along = layout.before(arcs / layout.spread(layout.reduce(np.add, arcs))) * edges
    index = np.minimum(along.astype(int), edges - 1)
    return on_b_spline(profile, layout.spread(profile.layout.first) + index, along - index)[2]


def _plan_nodes(plan: Batch, spacing: Array) -> Nodes:
    """Closer than `spacing`, the more so if the plan has tight turns. A turn that they miss is a corner."""
    peaks = peak_curvatures(plan.control, 1 / plan.lengths)[0]
    steps = MOST_TURN / (plan.layout.reduce(np.maximum, peaks) + TINY)
    parts = plan.lengths / plan.layout.spread(np.clip(steps, spacing / MOST_PARTS, spacing / FEWEST_PARTS))
    parts = np.maximum(parts, np.minimum(peaks * plan.lengths / MOST_TURN, MOST_PARTS))  # for short segments
    nodes = sampled(plan, parts.astype(int) + 2, given_joints(plan))
    sharp = curvatures(nodes) * nodes.widths > 2 * MOST_TURN
    return replace(nodes, pinned=nodes.pinned | sharp, corners=nodes.corners | sharp)


def _ground_heights(ground: Surface, nodes: Nodes) -> Array:
    """Of the topmost face under each node. Raises FitError where there is none."""
    low, high = ground.bounds
    size = float(np.linalg.norm(high - low))
    origins, heights = nodes.points.T + np.array([0, 0, high[2] + size]), np.full(nodes.layout.size, np.nan)
    for nudge in ((0, 0, 0), (1, 0.9, 0), (-1, -0.9, 0), (0.9, -1, 0), (-0.9, 1, 0)):
        missed = np.flatnonzero(np.isnan(heights))
        if len(missed):
            heights[missed] = ground.cast(
                origins[missed] + BORDER * size * np.array(nudge), (0, 0, -1)
            ).points[:, 2]
    if len(missed := np.flatnonzero(np.isnan(heights))):
        slot = missed[0]
        rule = "the route leaves the ground near here, at x {:.4g}, y {:.4g}".format(*nodes.points[:2, slot])
        raise FitError("surface", rule, int(np.rint(nodes.stations[slot])), int(nodes.layout.path[slot]))
    return heights


def _own_heights(batch: Batch, profile: Nodes) -> Array:
    """Those of the curves at the nodes' stations."""
    own = sampled(batch, np.full(batch.layout.size, 16), np.zeros(batch.layout.size, bool))
    stride = 2 * batch.end_stations.max() + 2
    known, wanted = (each.stations + stride * each.layout.path for each in (own, profile))
    last = np.minimum(wanted, profile.layout.spread(known[own.layout.last]))
    return np.interp(last, known, own.points[2])


def _check_climb(profile: Nodes, heights: Array, run: Array, grade: Array) -> None:
    rise = abs(heights[profile.layout.last] - heights[profile.layout.first])
    if len(short := np.flatnonzero(~profile.layout.closed & (rise > (grade + LEVEL) * run))):
        own = int(short[0])
        rule = f"up to here the route climbs {rise[own]:.3g} in {run[own]:.3g}"
        rule += f", a grade of {rise[own] / run[own]:.3g}"
        raise FitError("max_grade", rule, int(profile.end_stations[own]), own)


def _slopes(control: Array) -> tuple[Array, Array]:
    """Each cubic's greatest slope, and the greatest second derivative of its height by distance in plan."""
    first, second = (bezier.sample(bezier.derivative(control, k), _SAMPLES) for k in (1, 2))
    squared = dot(first[:2], first[:2]) + TINY
    bends = (second[2] - first[2] * dot(first[:2], second[:2]) / squared) / squared
    return (abs(first[2]) / np.sqrt(squared)).max(axis=0), abs(bends).max(axis=0)
