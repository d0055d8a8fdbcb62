"""Finds the bends that are too tight, settles the stretches about them, and checks the finished spline."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...curves.batch import Batch, VertexNotes
from ...curves.tightest import peak_curvatures
from ...errors import FitError
from ...judging.notes import Kind
from ...numerics.layout import Layout
from ...vectors import TINY, Array, norm
from ..bending import CurvatureLimit, EvenBending, bend_factors
from ..curve_sets import given_joints, with_curves
from ..iteration import Settled, iterate
from ..model import StepModel
from ..nodes import Nodes, Places, joined
from ..splining import rounding_of, to_spline, unsettled_notes
from .attraction import Attraction, Resting, on_b_spline
from .planes import ChainPlanes
from .stretches import Stretches, stretches_around

# A curve complies from this share of the radius. What is promised is 0.99, and float32 takes a little.
COMPLIES = 0.994
# A stretch reaches this many radii either way. A curve that fails is tried again with three times the reach,
# and a radius that is larger by the margin.
REACH, ATTEMPTS, MARGIN = 6.0, 3, 1.04
MOST_STEPS = 80
# A bend that is too tight gets a radius of at least this share of its curve's length.
SMALLEST = 1e-8
# These are in `Attraction`'s units: the length over which curvature is evened out, the step at which a chain
# is at rest, and how near the spline keeps to it.
EASING, REST, TOLERANCE = 0.72, 4e-3, 6e-3
# A result that strays by more than this is compared with those from starts smoothed over these many radii.
FAR, SMOOTHINGS = 0.45, (0.0, 0.4, 1.5)
# The spline passes exactly through a point that is as near as the first, and reports one beyond the second.
SNAP, NOTED = 3e-4, 2e-3
# A point this far from its neighbours keeps a joint, so that its radius and tilt are not lost.
KEEPS_JOINT = 0.75
# And one this far from them gets a note of its own.
OWN_NOTE = 0.25
# The spline is fitted to this many points on each span of the nodes' B-spline.
SAMPLES = 3


def curvature_shares(control: Array, radius: Array) -> Array:
    """Each cubic's greatest curvature, as a share of what its radius allows. A radius of zero allows any."""
    limit = 1 / (COMPLIES * radius + TINY)
    return np.where(radius > 0, peak_curvatures(control, limit)[0] / limit, 0)


def tight_places(batch: Batch, radius: Array) -> tuple[Array, Array]:
    """The segments that bend more tightly than each curve's radius allows, and the parameter where."""
    limit = 1 / (COMPLIES * batch.layout.spread(radius) + TINY)
    peak, t = peak_curvatures(batch.control, limit)
    places = np.flatnonzero(((peak > limit) | batch.corners) & batch.layout.spread(radius > 0))
    return places, np.where(batch.corners, 0, t)[places]


def limit_radius(batch: Batch, radius: Array, resting: Resting | None = None) -> Batch:
    """The cubic curves, bending no tighter than `radius`: one for each, and zero for no limit.

    With `resting`, they keep as near to that surface as the radius allows.
    """
    for attempt in range(ATTEMPTS + 1):
        places, t = tight_places(batch, radius)
        if not len(places):
            break
        if attempt == ATTEMPTS:
            curve = int(batch.layout.path[places[0]])
            station = batch.stations + t[0] * (batch.following - batch.stations)
            rule = f"found no curve that keeps its ends and bends no tighter than {radius[curve]:g} here"
            if resting:
                rule = (
                    f"the surface bends more tightly than {radius[curve]:g} near here, or has no room to turn"
                )
            raise FitError("min_radius", rule, int(np.rint(station[places[0]])), curve)
        curves = np.unique(batch.layout.path[places])
        part, own = batch.select(curves), radius[curves]
        places, t = tight_places(part, own)
        own = np.maximum(own, SMALLEST * part.layout.reduce(np.add, part.lengths))
        stretches = stretches_around(part, places, t, REACH * 3**attempt * own)
        result, failed = _settled(stretches, own[stretches.curve], MARGIN**attempt, resting)
        met = np.flatnonzero(np.bincount(stretches.curve, failed, len(curves)) == 0)
        if len(met):
            batch = with_curves(batch, curves[met], result.select(met))
    return batch


def _settled(
    stretches: Stretches, radius: Array, margin: float, resting: Resting | None
) -> tuple[Batch, Array]:
    """The curves with their stretches settled, and a mask of the stretches that are still too tight."""
    whole, runs = stretches.whole, stretches.as_batch()
    first, last = stretches.slots[runs.layout.first], stretches.slots[runs.layout.last]
    joins = (
        np.array([~whole.layout.mask(whole.layout.starts)[first], whole.layout.is_span[last]])
        & ~runs.layout.closed
    )
    source = Attraction(runs, given_joints(whole)[stretches.slots], joins, radius)
    settled = _best_of_starts(source, CurvatureLimit(margin * radius, source.unit**3 / radius), resting)

    is_first = whole.layout.mask(whole.layout.first)[stretches.slots[source.keys]]
    nodes, knots, misses = _samples(settled.nodes, source, (source.gaps >= KEEPS_JOINT) | is_first)
    layout = nodes.layout
    points, *derivatives = source.source_at(nodes)
    ends = layout.mask(np.append(layout.first[joins[0]], layout.last[joins[1]]))
    nodes = replace(nodes, points=np.where(ends, points, nodes.points))

    def check(control: Array, start: Array, _: Array) -> Array:
        return 1 + 10 * (curvature_shares(control, radius[layout.path[start]]) - 1)

    tolerance = np.minimum(TOLERANCE * nodes.of_chain(source.unit), resting.tolerance if resting else np.inf)
    spline = to_spline(nodes, tolerance, check, knots, np.where(ends, np.array(derivatives), np.nan))
    failed = spline.layout.reduce(np.maximum, check(spline.control, spline.slots, spline.slots)) > 1

    worst = np.zeros(len(whole.noise))
    np.maximum.at(worst, stretches.curve[source.chain], misses)
    capped = unsettled_notes(settled._replace(unrest=stretches.stations_at(settled.unrest)))
    notes = whole.vertex_notes.joined(
        _moved_notes(stretches, source, misses), capped.renumbered(stretches.curve)
    )
    result = stretches.replaced(spline.control, nodes.stations[spline.slots])
    noise = np.maximum(whole.noise, rounding_of(whole.layout, whole.control[0]))
    return replace(result, noise=noise, deviation=whole.deviation + worst, vertex_notes=notes), failed


def _best_of_starts(source: Attraction, limit: CurvatureLimit, resting: Resting | None) -> Settled:
    """Settles from the curve itself. Where that strays far, smoother starts are tried too."""
    nodes = source.first_nodes()
    planes, count = ChainPlanes(nodes, keeps_flat=resting is None), len(nodes.chain)
    nodes = planes.opened(nodes)
    terms = [EvenBending((EASING * source.unit) ** 6), limit, source, *([resting] if resting else [])]
    best, least = Settled(nodes, np.zeros(count, bool), np.zeros(count)), np.full(count, np.inf)
    for smoothing in SMOOTHINGS:
        again = least > FAR * source.unit
        if not again.any():
            break
        start = nodes.select(again)
        if smoothing:
            start = source.respaced(_smoothed(start, smoothing * source.radius))
        tried = iterate(_widened(start, limit.radius), terms, REST * source.unit, MOST_STEPS, planes.axes)
        strays = source.strays(tried.nodes) + 1e6 * source.radius[again] * ~limit.holds(tried.nodes)
        won, better = strays < least[again], again.copy()
        better[again] = won
        least[better] = strays[won]
        best.converged[better], best.unrest[better] = tried.converged[won], tried.unrest[won]
        parts = ((best.nodes, ~better), (replace(tried.nodes, values={}), won))
        best = best._replace(nodes=joined([each.select(kept) for each, kept in parts if kept.any()]))
    return best


def _widened(nodes: Nodes, radius: Array) -> Nodes:
    """With each ring that is shorter than its chain's least circle scaled up about its middle."""
    layout, totals = nodes.layout, nodes.layout.reduce(np.add, nodes.widths)
    growth = np.maximum(2 * np.pi * radius[nodes.chain] / totals - 1, 0) * layout.closed
    middles = layout.reduce(np.add, nodes.points * nodes.widths) / totals
    return replace(
        nodes, points=nodes.points + layout.spread(growth) * (nodes.points - layout.spread(middles))
    )


def _smoothed(nodes: Nodes, length: Array) -> Nodes:
    """Without the loops and wiggles that are small against each chain's `length`."""
    model, layout = StepModel(nodes.layout, 2), nodes.layout
    most = layout.reduce(np.add, nodes.widths) / np.where(layout.closed, 5, 1)  # a ring must not vanish
    weight = layout.spread(np.minimum(length[nodes.chain], most)) ** 4
    model.add_vector_squares(nodes.bends, bend_factors(nodes), weight * nodes.widths, -1)
    model.add_vector_squares(0 * nodes.points, np.ones((1, 1)), nodes.widths)
    return replace(nodes, points=nodes.points + model.solve(nodes.pinned))


def _samples(nodes: Nodes, source: Attraction, wanted: Array) -> tuple[Nodes, Array, Array]:
    """Nodes on the B-spline; a mask of those at the feet of the `wanted` points; and each point's miss."""
    old, (_, foot, part, misses) = nodes.layout, source.feet(nodes, nearest=True)
    distances = norm(misses) * (norm(misses) > SNAP * source.unit[source.chain])
    # At a join the B-spline starts beside the second node, and ends beside the last but one.
    start, stop = source.joins.astype(int)
    layout = Layout(SAMPLES * (old.counts - ~old.closed - start - stop) + ~old.closed, old.closed)
    index = layout.spread(SAMPLES * (old.first + start) - layout.first) + np.arange(layout.size)
    slot, share = index // SAMPLES, index % SAMPLES / SAMPLES
    keys = nodes.at(Places(layout, slot, share), curved=False).stations

    chain = source.chain
    nearest = np.rint(SAMPLES * (foot + part)).astype(int) - index[layout.first[chain]] + layout.first[chain]
    inside = (
        (nearest > layout.first[chain])
        & (nearest < layout.last[chain])
        & (source.keys > keys[layout.first[chain]])
    )
    own = np.flatnonzero(wanted & inside)
    own = own[
        abs(keys[nearest[own]] - source.keys[own])
        < source.curves.layout.counts[chain[own]] / 2 + ~layout.closed[chain[own]] * len(keys)
    ]
    own = own[np.diff(np.maximum.accumulate(nearest[own]), prepend=-1) > 0]
    joints, exact = nearest[own], own[distances[own] == 0]
    slot[joints], share[joints] = foot[own], part[own]
    points = on_b_spline(nodes, slot, share)
    points[:, nearest[exact]] = source.points[:, exact]

    # The keys are spread anew, so that each of those joints has its point's own.
    apart = 2.0 * layout.path
    bounds = np.r_[keys[layout.first], nodes.end_stations] + np.tile(apart[layout.first], 2)
    before, after = (
        np.sort(np.r_[bounds, each + apart[joints]]) for each in (keys[joints], source.keys[own])
    )
    spread = np.where(
        layout.is_end | layout.mask(layout.first), keys, np.interp(keys + apart, before, after) - apart
    )
    spread[joints] = source.keys[own]
    pinned, nowhere = layout.is_end | layout.mask(nearest[exact]), np.zeros(layout.size, bool)
    return (
        Nodes(layout, points, spread, pinned, nowhere, nodes.end_stations, nodes.chain),
        layout.mask(joints),
        distances,
    )


def _moved_notes(stretches: Stretches, source: Attraction, misses: Array) -> VertexNotes:
    """One for each point that was left; of points close together, for the one left furthest."""
    padded = np.pad(misses, 1)
    stands_out = (source.gaps >= OWN_NOTE) | ((misses >= padded[:-2]) & (misses >= padded[2:]))
    left = np.flatnonzero(stands_out & (misses > NOTED * source.unit[source.chain]))
    messages = [
        f"the curve passes {miss:.3g} from here, to keep its least radius" for miss in misses[left].tolist()
    ]
    vertices = np.rint(stretches.stations_at(source.keys[left].astype(float)))
    return VertexNotes.of(Kind.MOVED, stretches.curve[source.chain[left]], vertices, messages)
