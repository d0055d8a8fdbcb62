"""Runs a scheme through every point of a request, and joins its pieces into curves."""

from __future__ import annotations

import numpy as np

from .curves.batch import Batch
from .judging.notes import Kind, found, moved
from .numerics import bezier
from .numerics.layout import Layout, some
from .paths.pieces import Pieces, cut_into_pieces, sharp_vertices, straight_edges, stubs
from .paths.request import FitRequest
from .paths.rounding import float64_noise
from .schemes.base import Chain, Scheme, require_finite
from .schemes.untangling import build_untangled
from .vectors import pick


def interpolate(request: FitRequest, scheme: Scheme) -> Batch:
    paths = request.paths
    corners = request.corners | sharp_vertices(paths, request.corner_angle)
    corners |= stubs(paths, corners, request.corner_angle, request.straight_ratio)
    edges = straight_edges(paths, corners, request.straight_ratio)
    pieces = cut_into_pieces(paths, corners, edges, scheme.keeps_straights)
    chain = build_untangled(scheme, pieces, paths.layout) if scheme.untangles else scheme.build(pieces)
    chain = _in_path_order(chain, pieces)

    slots, layout = pieces.slots[chain.span], paths.layout
    require_finite(scheme, chain, paths, pieces.slots)
    curves = Layout(np.bincount(layout.path[slots]), layout.closed)
    stations, end_stations = request.stations(slots, chain.start)
    return Batch(
        bezier.as_segments(chain.control),
        curves,
        stations,
        end_stations,
        float64_noise(layout, paths.points),
        np.zeros(len(end_stations)),
        chain.findings,
        request.merged,
        pieces,
        chain.span,
    )


def _in_path_order(chain: Chain, pieces: Pieces) -> Chain:
    """Puts segments in order from each path's first point, and the findings at those segments."""
    slots = pieces.slots[chain.span]
    if some(slots[1:] < slots[:-1]):
        order = np.argsort(slots, kind="stable")
        start = None if chain.start is None else chain.start[order]
        chain, slots = (
            Chain(pick(chain.control, order), chain.span[order], chain.findings, start),
            slots[order],
        )

    findings = [finding for finding in chain.findings if len(finding.slots)]
    layout = pieces.paths.layout
    if layout.size > pieces.slots.max() + 1:
        corners = layout.mask(layout.starts) & (np.bincount(pieces.slots)[pieces.slots] > 1)
        findings.insert(0, found(Kind.CORNER, corners, "a corner"))
    if not findings:
        return chain._replace(findings=findings)
    # A note at the very end of an open path has no segment of its own, and joins the last one.
    count = np.bincount(slots, minlength=pieces.slots.max() + 1)
    segment = count.cumsum() - np.maximum(count, 1)
    return chain._replace(findings=moved(findings, segment[pieces.slots]))
