"""A road on ground: the plan is kept, and the heights are as near the ground's as the limits allow."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..curves.batch import Batch, VertexNotes
from ..curves.tightest import peak_curvatures
from ..errors import FitError
from ..numerics import bezier
from ..surfaces import Surface
from ..vectors import TINY, Array, dot, norm
from .bending import curvatures
from .bounds import Bound
from .curve_sets import given_joints, with_curves
from .iteration import Settled, Term, iterate
from .model import StepModel
from .nodes import Nodes, Places, sampled
from .radius import curvature_shares, limit_radius
from .radius.attraction import on_b_spline
from .splining import to_batch, to_spline, unsettled_notes

# In widths of the road: the nodes' spacing; the lengths over which heights, and changes of curvature, are
# smoothed; the step at which they are at rest; and how near the spline keeps to them and to the plan.
SPACING, SMOOTHING, EASING, REST, TOLERANCE = 0.5, 1.2, 1.2, 1e-3, 3e-3
# The least radius of crests and dips, in widths: for the nodes, and for the finished spline.
CREST_AIM, CREST = 11.0, 8.6
# Going from the steepest climb to the steepest fall takes at least this many nodes.
CREST_NODES = 6
# Plan and crests together may use this share of the greatest curvature's square.
ROOM = 0.97
# The finished spline may be steeper than the limit by this factor. What is promised is 1.02.
STEEPER = 1.015
# A very narrow road has no more nodes than this for each span, unless the ground has detail for them.
MOST_IN_SPAN = 64
# The plan turns by about this much at most at a node, in radians, if so many nodes on a segment can do it.
MOST_TURN, MOST_PARTS = 0.2, 2000
# The plan's least radius is larger by this factor, which leaves some curvature for crests and dips.
PLAN_MARGIN = 1.02
BARRIER_STEPS, MOST_STEPS = 18, 80
# A grade below this is level.
LEVEL = 1e-6
# A route on the ground's very border may be off it by this share of the ground's size, through rounding.
BORDER = 1e-5
_SAMPLES, _UP = np.linspace(0, 1, 13), np.array([[0.0], [0.0], [1.0]])


def lay_road(
    batch: Batch, ground: Surface | None, lift: float, grade: Array, width: Array, radius: Array
) -> Batch:
    """The curves with new heights. With no `ground`, they keep their ends and follow their own heights.

    `grade`, `width` and the least `radius` are one for each curve.
    """
    if ground is None:
        steep = batch.layout.reduce(np.maximum, _slopes(batch.control)[0]) > grade * STEEPER + LEVEL
        curves = np.flatnonzero(steep)
        if len(curves):
            part = _graded(
                batch.select(curves), None, 0.0, grade[curves], width[curves], radius[curves], curves
            )
            batch = with_curves(batch, curves, part)
    else:
        batch = _graded(batch, ground, lift, grade, width, radius, np.arange(len(grade)))
    batch = limit_radius(batch, radius)
    slopes = _slopes(batch.control)[0]
    if len(steep := np.flatnonzero(slopes > batch.layout.spread(grade) * 1.02 + LEVEL)):
        curve = int(batch.layout.path[steep[0]])
        rule = f"found no curve that is no steeper than {grade[curve]:g} here"
        raise FitError("max_grade", rule, int(np.rint(batch.stations[steep[0]])), curve)
    return batch


def _graded(
    batch: Batch,
    ground: Surface | None,
    lift: float,
    grade: Array,
    width: Array,
    radius: Array,
    numbers: Array,
) -> Batch:
    """`numbers` names the curves in an error."""
    plan = limit_radius(replace(batch, segments=batch.segments * (1, 1, 0)), PLAN_MARGIN * radius)
    totals = plan.layout.reduce(np.add, plan.lengths)
    if len(upright := np.flatnonzero(plan.lengths <= 1e-9 * plan.layout.spread(totals))):
        curve, vertex = numbers[plan.layout.path[upright[0]]], plan.stations[upright[0]]
        raise FitError("max_grade", "the route runs straight up or down here", int(vertex), int(curve))
    finest = np.minimum(
        totals / plan.layout.counts / MOST_IN_SPAN, ground.edge_length / 2 if ground else np.inf
    )
    spacing = np.minimum(np.maximum(SPACING * width, finest), totals / 12)
    nodes = _plan_nodes(plan, spacing)

    # The heights are solved at even steps, whatever the points' spacing.
    profile = replace(nodes, pinned=nodes.layout.is_end, corners=np.zeros_like(nodes.corners))
    profile = profile.at(profile.evenly(profile.of_chain(spacing)), curved=False)
    layout = profile.layout
    runs = nodes.layout.reduce(np.add, nodes.widths) / (layout.counts - ~layout.closed)
    heights = _own_heights(batch, profile) if ground is None else _ground_heights(ground, profile) + lift
    if ground is None:
        _check_climb(heights[layout.last] - heights[layout.first], totals, grade, profile, numbers)
    bends = norm(profile.bends) * profile.of_chain(radius)
    gentlest = np.maximum(CREST_AIM * width, CREST_NODES * runs / (2 * np.maximum(grade, LEVEL)))
    spare = np.sqrt(np.maximum(ROOM - bends**2, 1 - ROOM))  # the share of the least radius's curvature
    crests = np.maximum(profile.of_chain(gentlest), profile.of_chain(radius) / spare)
    profile = replace(
        profile, points=profile.points + heights * _UP, pinned=profile.pinned & (ground is None)
    )
    settled = _heights(
        profile.with_values(ground=heights, crest=crests), runs, grade, np.maximum(width, spacing)
    )

    along = nodes.layout.before(
        nodes.lengths * nodes.layout.is_span / nodes.layout.spread(nodes.layout.reduce(np.add, nodes.widths))
    )
    edges = nodes.layout.spread(layout.counts - ~layout.closed)
    index = np.minimum((along * edges).astype(int), edges - 1)
    places = Places(nodes.layout, nodes.layout.spread(layout.first) + index, along * edges - index)
    nodes = replace(
        nodes, points=nodes.points + on_b_spline(settled.nodes, places.slot, places.share)[2] * _UP
    )

    def check(control: Array, start: Array, _: Array) -> Array:
        curve, (slope, bend) = nodes.layout.path[start], _slopes(control)
        steep = (slope / (grade[curve] + LEVEL) - 1) / (STEEPER - 1)
        tight = np.maximum(bend * CREST * width[curve], curvature_shares(control, radius[curve]))
        return np.maximum(steep, 1 + 10 * (tight - 1))

    spline = to_spline(nodes, TOLERANCE * nodes.of_chain(np.minimum(width, totals / 12)), check)
    road = to_batch(nodes, spline, VertexNotes.joined(plan.vertex_notes, unsettled_notes(settled)))
    return replace(road, deviation=plan.deviation)


def _plan_nodes(plan: Batch, spacing: Array) -> Nodes:
    """Three times as close as `spacing`, and closer in tight turns. One that even those miss is a corner."""
    parts = 3 * plan.lengths / plan.layout.spread(spacing) + 4
    turns = np.nan_to_num(peak_curvatures(plan.control, 1 / plan.lengths)[0], posinf=0) * plan.lengths
    nodes = sampled(
        plan, np.maximum(parts, np.minimum(turns / MOST_TURN, MOST_PARTS)).astype(int), given_joints(plan)
    )
    sharp = curvatures(nodes) * nodes.widths > 2 * MOST_TURN
    return replace(nodes, pinned=nodes.pinned | sharp, corners=nodes.corners | sharp)


def _heights(profile: Nodes, runs: Array, grade: Array, width: Array) -> Settled:
    layout, level = profile.layout, grade < LEVEL
    terms = [
        _Earthwork(runs, width),
        _Grade(runs, np.where(level, np.inf, grade), width),
        _Crests(runs, width),
    ]
    settled = iterate(
        profile, terms, REST * width, MOST_STEPS, lambda nodes: _UP[None] + 0 * nodes.points, np.inf
    )
    mean = layout.reduce(np.add, profile.points[2]) / layout.counts
    flat = layout.spread(np.where(profile.pinned[layout.first], profile.points[2, layout.first], mean))
    settled.nodes.points[2] = np.where(layout.spread(level), flat, settled.nodes.points[2])
    return settled._replace(nodes=replace(settled.nodes))


class _Earthwork(Term):
    """½ ∫ (height − ground)², and a little of the squares of its second and third derivatives."""

    reach = 3

    def __init__(self, runs: Array, width: Array) -> None:
        self.runs, self.width = runs, width

    def add(self, nodes: Nodes, model: StepModel, step: int) -> None:
        heights, steps = nodes.points[2], nodes.of_chain(self.width / self.runs)
        model.add_squares(heights - nodes.values["ground"], np.ones((1, 1, len(heights))), nodes.widths)
        for length, factors in ((SMOOTHING, (1, -2, 1)), (EASING, (-1, 3, -3, 1))):
            difference = sum(
                factor * (model.shifted(heights, k - 1) - heights) for k, factor in enumerate(factors)
            )
            weight = (length * steps) ** (2 * len(factors) - 2) * nodes.widths
            model.add_squares(
                np.asarray(difference), np.multiply.outer(factors, np.ones((1, len(heights)))), weight, -1
            )


class _Grade(Bound):
    name, reach = "grade", 1

    def __init__(self, runs: Array, grade: Array, width: Array) -> None:
        super().__init__(width**2, BARRIER_STEPS)
        self._scale = 1 / (runs * grade)

    def measure(self, nodes: Nodes) -> tuple[Array, Array]:
        scale = nodes.of_chain(self._scale) * nodes.layout.is_span
        return nodes.edges[2] * scale, np.array([-_UP, _UP]) * scale


class _Crests(Bound):
    """The second derivative of the height, times each node's value "crest"."""

    name, reach, offset = "crest curvature", 2, -1

    def __init__(self, runs: Array, width: Array) -> None:
        super().__init__(width**2, BARRIER_STEPS)
        self._runs = runs

    def measure(self, nodes: Nodes) -> tuple[Array, Array]:
        scale = nodes.values["crest"] / nodes.of_chain(self._runs) ** 2 * ~nodes.layout.is_end
        return (nodes.edges[2] - nodes.layout.behind(nodes.edges[2])) * scale, np.array(
            [_UP, -2 * _UP, _UP]
        ) * scale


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


def _check_climb(rise: Array, run: Array, grade: Array, profile: Nodes, numbers: Array) -> None:
    if len(short := np.flatnonzero(~profile.layout.closed & (abs(rise) > (grade + LEVEL) * run))):
        own = short[0]
        climb, length = abs(rise[own]), run[own]
        rule = f"up to here the route climbs {climb:.3g} in {length:.3g}, a grade of {climb / length:.3g}"
        raise FitError("max_grade", rule, int(profile.end_stations[own]), int(numbers[own]))


def _slopes(control: Array) -> tuple[Array, Array]:
    """Each cubic's greatest slope, and the greatest second derivative of its height by distance in plan."""
    first, second = (bezier.sample(bezier.derivative(control, k), _SAMPLES) for k in (1, 2))
    squared = dot(first[:2], first[:2]) + TINY
    bends = (second[2] - first[2] * dot(first[:2], second[:2]) / squared) / squared
    return (abs(first[2]) / np.sqrt(squared)).max(axis=0), abs(bends).max(axis=0)
