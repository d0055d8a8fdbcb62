"""Cuts noisy paths at their corners and straight edges, fits the pieces, and joins them into curves."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..curves.batch import Batch
from ..judging.notes import Finding, Kind, moved
from ..numerics import bezier
from ..numerics.layout import Layout
from ..paths.pieces import Pieces, cut_into_pieces, straight_edges
from ..paths.request import Request
from ..paths.rounding import float64_noise
from ..schemes.base import Chain, Scheme
from ..vectors import Array, pick
from .corners import noisy_corners
from .following import follow
from .guide import guide_of
from .track import Track

# The guide keeps within this share of the tolerance when a scheme must follow it, and leaves that the rest.
GUIDE_SHARE = 0.85
# An edge shorter than this many tolerances owes its direction to noise, and is never held straight.
STRAIGHT_EDGE = 8.0


def approximate(request: Request, scheme: Scheme) -> Batch:
    paths, layout = request.paths, request.paths.layout
    track = Track(paths, request.tolerance)
    corners = (
        request.corners | noisy_corners(track, request.tolerance, request.corner_angle)
    ) & ~layout.is_end
    pieces = _pieces(request, corners)
    parts = pieces.paths.layout
    tolerance = request.tolerance[layout.path[pieces.slots[parts.first]]]
    seams = np.flatnonzero(layout.mask(layout.first)[pieces.slots] & ~parts.is_end & ~parts.mask(parts.first))

    if pieces.paths is not paths:
        track = Track(pieces.paths, tolerance)
    share = 1 if scheme.is_least_squares else GUIDE_SHARE
    guide, findings = guide_of(pieces, track, share * tolerance, seams, scheme.keeps_straights)
    if scheme.is_least_squares:
        chain = Chain(guide.control, np.arange(len(guide.end)), [])
        guide.require_finite(pieces, chain, scheme)
    else:
        guide, chain = follow(guide, pieces, scheme, tolerance)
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
    return Batch(
        bezier.as_segments(pick(chain.control, order)),
        curves,
        stations,
        end_stations,
        float64_noise(layout, paths.points),
        curves.reduce(np.maximum, guide.error[chain.span[order]]),
        moved(findings, segment[np.searchsorted(chain.span, np.arange(len(guide.end)))]),
        request.merged,
    )


def _pieces(request: Request, corners: Array) -> Pieces:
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
