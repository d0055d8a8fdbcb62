"""Cuts noisy paths at their corners and straight edges, fits the pieces, and joins them into curves."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..curves.batch import Batch
from ..judging.crossings import find_crossings
from ..judging.notes import Finding, Kind, found, moved
from ..numerics import bezier
from ..numerics.layout import Layout
from ..paths.pieces import Pieces, cut_into_pieces, straight_edges
from ..paths.polyline import Polyline
from ..paths.request import FitRequest
from ..paths.rounding import float64_noise
from ..schemes.base import Chain, Scheme, require_finite
from ..vectors import Array, pick
from .arc_length import ArcLength
from .corners import noisy_corners
from .following import follow
from .guide import guide_of

# The guide keeps within this share of the tolerance when a scheme must follow it. The scheme may use the
# rest.
GUIDE_SHARE = 0.85
# An edge shorter than this many tolerances has a direction that is mostly noise, and is never held straight.
STRAIGHT_EDGE = 8.0
# Parts of a path that are still too near after this many halvings of the tolerance are as good as touching.
TIGHTENINGS = 8
# The curve passes within this share of the tolerance of an anchor.
ANCHOR_SHARE = 0.01


def approximate(request: FitRequest, scheme: Scheme) -> Batch:
    """Halves the tolerance where a curve crosses itself though its path does not, and fits again."""
    layout, scale = request.paths.layout, np.where(request.anchors, ANCHOR_SHARE, 1.0)
    chosen, slots = np.ones(len(layout.counts), bool), np.arange(layout.size)
    batch, crossed = _attempt(request, scheme, scale)
    for number in range(TIGHTENINGS * scheme.untangles):
        if not crossed.any():
            break
        # A crossing that has only moved along two close strands is no easier to undo at its new place.
        scale[slots[crossed]] = np.minimum(scale[slots[crossed]], 0.5 ** (number + 1))
        chosen = layout.reduce(np.logical_or, layout.mask(slots[crossed]))
        slots = layout.spread(chosen).nonzero()[0]
        batch, crossed = _attempt(request.select(chosen), scheme, scale[slots])
    return batch if chosen.all() else _attempt(request, scheme, scale)[0]


def _attempt(request: FitRequest, scheme: Scheme, scale: Array) -> tuple[Batch, Array]:
    """With the tolerance at each vertex times its `scale`. Also masks the vertices beside a new crossing."""
    paths, layout = request.paths, request.paths.layout
    arc_length = ArcLength(paths, request.tolerance)
    corners = (
        request.corners | noisy_corners(arc_length, request.tolerance, request.corner_angle)
    ) & ~layout.is_end
    pieces = _pieces(request, corners)
    parts = pieces.paths.layout
    tolerance = request.tolerance[layout.path[pieces.slots[parts.first]]]
    seams = np.flatnonzero(layout.mask(layout.first)[pieces.slots] & ~parts.is_end & ~parts.mask(parts.first))

    if pieces.paths is not paths:
        arc_length = ArcLength(pieces.paths, tolerance)
    share, scale = 1 if scheme.is_least_squares else GUIDE_SHARE, scale[pieces.slots]
    guide, findings = guide_of(pieces, arc_length, share * tolerance, scale, seams, scheme.keeps_straights)
    if scheme.is_least_squares:
        chain = Chain(guide.control, np.arange(len(guide.end)), [])
        require_finite(scheme, chain, pieces.paths, guide.position)
    else:
        guide, chain = follow(guide, pieces, arc_length, scheme, tolerance, scale)
    findings = [
        Finding(Kind.CORNER, guide.layout(pieces).first[corners[pieces.slots[parts.first]]], "a corner"),
        *(finding._replace(slots=guide.at(finding.slots)) for finding in findings),
        *chain.findings,
    ]

    position = guide.position[chain.span] + (
        0 if chain.start is None else chain.start * (guide.end - guide.position)[chain.span]
    )
    slots, share = pieces.slots[position.astype(int)], position % 1
    order = np.lexsort((share, slots))
    slots, share, segment = slots[order], share[order], np.argsort(order)
    stations, end_stations = request.stations(slots, share)
    curves = Layout(np.bincount(layout.path[slots]), layout.closed)
    control = pick(chain.control, order)
    crossed = _new_crossings(control, curves, paths)
    batch = Batch(
        bezier.as_segments(control),
        curves,
        stations,
        end_stations,
        float64_noise(layout, paths.points),
        curves.reduce(np.maximum, guide.error[chain.span[order]]),
        [
            *moved(findings, segment[np.searchsorted(chain.span, np.arange(len(guide.end)))]),
            found(
                Kind.CROSSING, crossed, "the curve crosses itself in the segment from here; its path does not"
            ),
        ],
        request.merged,
    )
    beside = layout.mask(slots[crossed])
    if crossed.any():
        beside |= crossed[np.searchsorted(slots + share, np.arange(layout.size), side="right") - 1]
        beside |= layout.behind(beside & layout.is_span)
    return batch, beside


def _pieces(request: FitRequest, corners: Array) -> Pieces:
    """A straight edge is a piece of its own, and pins the tangent of a piece that it joins smoothly."""
    paths, layout = request.paths, request.paths.layout
    edges = straight_edges(paths, corners, request.straight_ratio)
    edges &= paths.chords > STRAIGHT_EDGE * layout.spread(request.tolerance)
    edges_in = layout.behind(edges)
    pieces = cut_into_pieces(paths, corners | edges | edges_in, edges, keep_straights=False)
    joined = ((edges ^ edges_in) & ~corners & ~layout.is_end)[pieces.slots]
    pins = np.where(joined, pick(np.where(edges, paths.along, paths.along_in), pieces.slots), pieces.pins)
    lone = pieces.paths.layout.reduce(np.logical_or, joined)
    straight = pieces.straight & (edges[pieces.slots] | ~pieces.paths.layout.spread(lone))
    return replace(pieces, straight=straight, pinned=pins.any(axis=0), pins=pins)


def _new_crossings(control: Array, curves: Layout, paths: Polyline) -> Array:
    """Masks the segments that cross, in the curves whose paths are planar and do not touch themselves.

    A path has far more edges than its curve has segments, so it is searched only if its curve is suspect.
    """
    layout, noise = paths.layout, paths.noise[paths.layout.first]
    crossed, judged = find_crossings(control, curves, np.arange(curves.size), noise)
    suspect = ~judged | curves.reduce(np.logical_or, crossed)
    if suspect.any():
        spans = (layout.is_span & layout.spread(suspect)).nonzero()[0]
        edges = np.array([pick(paths.points, spans), pick(paths.points, layout.next[spans])])
        suspect[suspect.nonzero()] = find_crossings(edges, layout.select(spans), spans, noise[suspect])[1]
    crossed = np.zeros(curves.size, bool)
    if suspect.any():
        own = curves.spread(suspect).nonzero()[0]
        crossed[own] = find_crossings(
            pick(control, own), curves.select(own), own, noise[suspect], edges_may_touch=True
        )[0]
    return crossed
