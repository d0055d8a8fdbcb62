"""Where to split segments, so that a spline is drawn smoothly in few steps.

Blender draws every segment of a spline in the same number of equal parameter steps, so one tight bend would
multiply them all. Splitting that segment gives it more steps, and changes no shape.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..numerics.bezier import derivative, sample
from ..numerics.blocks import SAMPLED_BLOCK, in_blocks
from ..numerics.layout import Layout, positions
from ..vectors import TINY, Array, angle, cross, dot, norm, pick
from .cutting import part_between

MOST_RESOLUTION = 1024  # Blender's limit
# A spline needs a step for each facet angle that it turns, and one for each edge. It gets no new joint while
# it takes at most the first multiple of that. It never takes more than the second, unless it has more joints.
_AIM, _BOUND = 2.0, 2.8
# Steps that only a roll needs may pass the bound, up to this multiple of their number.
_FOR_ROLL = 1.5
# Segments of fewer steps than this are made only to keep the bound, since each is a control point to edit.
_SHORT = 6
# A lean plan splits a spline's typical segment into this many parts.
_LEAN_PARTS = 3
# For a limit on the joints, a segment's steps are raised by at least this factor at a time, up to so many.
_RAISE, _MOST_RAISED = 1.1, 64
# A straight gets up to this many steps where there are some to spare, for whatever deforms it.
_STRAIGHT_STEPS = 4
# The turn between two chords can exceed that of the tangents by a few percent.
_MARGIN = 1.08
_INTERVALS = 16
_SAMPLES = np.linspace(0, 1, _INTERVALS + 1)
# An interval that turns this many times as fast as its two ends hides a bend, and must be split to see it.
_HIDDEN = 1.3
# Splits give this share of the weight to the parameter, and the rest to the turn.
_EVEN = 0.25
# Each round at least halves a bend's share of its segment, so this many reach float64's precision.
_MOST_ROUNDS = 60


class StepPlan(NamedTuple):
    """The new joints lie at the parameters `t` of the segments `segment`, in no order."""

    segment: Array
    t: Array
    resolution: Array  # of each spline
    steps: Array  # that each spline is then drawn in


class StepRules(NamedTuple):
    """How curves are drawn. The arrays have one value for each spline."""

    facet_angle: float
    corner_radius: Array  # a tighter bend is a corner, and gets no more steps than one of this radius
    edges: Array  # of its source
    stride: int = 1  # the steps in a segment for each unit of resolution
    lean: bool = False  # whether to prefer few steps to few joints
    most_joints: Array | None = None  # a spline takes more steps, within reason, rather than pass these

    @property
    def bound(self) -> float:
        """The most steps that a spline may take, as a multiple of its need."""
        return _BOUND


class _Parts(NamedTuple):
    """Parts of segments, with their needs in steps."""

    segment: Array
    low: Array
    high: Array
    peak: Array  # when drawn in equal parameter steps
    needs: Array  # (_INTERVALS, n) of each interval, if each could have steps of its own


def steps_needed(control: Array, layout: Layout, rules: StepRules) -> Array:
    """For each spline, the steps that its turn needs. No plan takes fewer."""
    return layout.reduce(np.add, _Planner(control, layout, rules).whole().needs.sum(axis=0))


def plan_steps(
    control: Array, layout: Layout, rules: StepRules, rolls: Array | None = None, single: Array | None = None
) -> StepPlan:
    """The highest resolution within each spline's budget, and the splits that keep the facet angle at it.

    rolls: the steps that each segment needs for its roll.
    single: masks the segments that are drawn in one step at any resolution.
    """
    planner, least = _Planner(control, layout, rules), np.ones(len(layout.counts))
    single = np.zeros(layout.size, bool) if single is None else single
    whole = planner.whole()
    while True:
        plan = _plan(planner, whole, layout, rules, rolls, single, least)
        if rules.most_joints is None or rules.lean:
            return plan
        added = np.bincount(layout.path[plan.segment], minlength=len(least))
        excess = (layout.counts + added) / np.maximum(rules.most_joints, layout.counts)
        over = (excess > 1) & (least < _MOST_RAISED)
        if not over.any():
            return plan
        raised = np.ceil(np.maximum(least, plan.resolution * rules.stride) * np.maximum(excess, _RAISE))
        least = np.where(over, np.minimum(raised, _MOST_RAISED), least)


def _plan(
    planner: _Planner,
    parts: _Parts,
    layout: Layout,
    rules: StepRules,
    rolls: Array | None,
    single: Array,
    least: Array,
) -> StepPlan:
    """Each spline's segments may take its `least` steps, whatever its budget."""
    count, stride = len(layout.counts), rules.stride
    turns, singles = parts.needs.sum(axis=0), layout.reduce(np.add, single * 1)
    rolls = np.zeros(layout.size) if rolls is None else rolls
    for_turn, for_both = (
        layout.reduce(np.add, each) + rules.edges - singles for each in (turns, np.maximum(turns, rolls))
    )
    bound = np.maximum(_BOUND * for_turn, _FOR_ROLL * for_both)
    aim = np.minimum(_AIM * for_both, bound)
    most = MOST_RESOLUTION * stride
    if rules.lean:
        most = np.clip(for_both / np.maximum(layout.counts - singles, 1) / _LEAN_PARTS, _SHORT, most)

    rounds_left = _MOST_ROUNDS
    while True:
        spline = layout.path[parts.segment]
        counts = np.maximum(np.bincount(spline, minlength=count) - singles, 1)
        allowed = np.minimum(np.maximum(aim / counts, np.minimum(bound / counts, _SHORT)), most)
        allowed = np.maximum(np.maximum(allowed, least) // stride, 1)
        # An open NURBS is drawn in one step fewer than its segments have together.
        lost = (stride > 1) * ~layout.closed / counts
        room = (allowed * stride - lost)[spline]
        for_roll = rolls[parts.segment] * (parts.high - parts.low)
        peak = np.maximum(parts.peak, for_roll) * ~single[parts.segment]
        tight = peak > room
        if not (tight.any() and rounds_left):
            break
        rounds_left -= 1
        need = np.maximum(_MARGIN * parts.needs[:, tight].sum(axis=0), for_roll[tight])
        parts = planner.split(parts, tight, np.maximum(np.ceil(need / room[tight]).astype(int), 2))

    highest = np.zeros(count)
    np.maximum.at(highest, spline, peak)
    resolution = np.ceil(np.maximum(highest + lost, np.minimum(aim / counts, _STRAIGHT_STEPS) // 1) / stride)
    resolution = np.clip(resolution, 1, allowed).astype(int)
    added = parts.low > 0
    return StepPlan(
        parts.segment[added], parts.low[added], resolution, counts * resolution * stride + singles
    )


def even_splits(weights: Array, counts: Array) -> tuple[Array, Array, Array]:
    """Cuts each column of positive `weights`, over equal intervals of 0 to 1, in `counts` equal parts.

    Gives each part's column, start and end.
    """
    column, index = np.repeat(np.arange(len(counts)), counts), positions(counts)
    total = np.concatenate([[0], np.cumsum((weights / weights.sum(axis=0)).T)])
    low = np.interp(column + index / counts[column], total, np.arange(len(total)) / len(weights)) - column
    low[index == 0] = 0
    return column, low, np.where(index + 1 == counts[column], 1.0, np.roll(low, -1))


class _Planner:
    def __init__(self, control: Array, layout: Layout, rules: StepRules) -> None:
        self.control, self.facet_angle = control, rules.facet_angle
        self.corner_radius = layout.spread(rules.corner_radius) + TINY

    def whole(self) -> _Parts:
        count = self.control.shape[-1]
        measured = in_blocks(self._measure, self.control, self.corner_radius, block=SAMPLED_BLOCK)
        return _Parts(np.arange(count), np.zeros(count), np.ones(count), *measured)

    def split(self, parts: _Parts, tight: Array, counts: Array) -> _Parts:
        """With each of the `tight` parts cut into so many, which turn about equally."""

        def measure(segment: Array, low: Array, high: Array) -> tuple[Array, Array]:
            control = pick(self.control, segment)
            return self._measure(part_between(control - control[0], low, high), self.corner_radius[segment])

        needs = parts.needs[:, tight].astype(float) + 1e-9
        column, start, end = even_splits((1 - _EVEN) * needs + _EVEN * needs.mean(axis=0), counts)
        segment, low, high = (each[tight][column] for each in parts[:3])
        ranges = segment, low + start * (high - low), high - (1 - end) * (high - low)
        new = (*ranges, *in_blocks(measure, *ranges, block=SAMPLED_BLOCK))
        return _Parts(*(np.concatenate([a[..., ~tight], b], -1) for a, b in zip(parts, new, strict=True)))

    def _measure(self, control: Array, corner_radius: Array) -> tuple[Array, Array]:
        """`peak` and `needs`, from rates of turn for a unit of the parameter."""
        first, second = (sample(derivative(np.ascontiguousarray(control), k), _SAMPLES) for k in (1, 2))
        squared = dot(first, first)
        with np.errstate(over="ignore"):
            most = np.sqrt(squared) / corner_radius
        rates = np.minimum(norm(cross(first, second)) / (squared + TINY), most)
        means = np.minimum(_INTERVALS * angle(first[:, :-1], first[:, 1:]), (most[:-1] + most[1:]) / 2)
        at_ends = (rates[:-1] + rates[1:]) / 2
        middles = means + (means - at_ends) / 2  # by Simpson's rule
        needs = means / (_INTERVALS * self.facet_angle)
        peak = _MARGIN * np.maximum(rates.max(axis=0), middles.max(axis=0)) / self.facet_angle
        hides = ((means > _HIDDEN * at_ends) & (needs > 0.5)).any(axis=0)
        return np.where(hides, np.inf, peak), needs.astype(np.float32)
