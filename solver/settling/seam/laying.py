"""The way from a fair curve to a spline on the faces: project, settle, follow the detail, lift, fit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...curves.batch import Batch, VertexNotes
from ...errors import FitError
from ...judging.notes import Kind
from ...surfaces import Surface
from ...vectors import Array, norm, pick
from ..curve_sets import shaping_joints, straight_segments, with_curves
from ..iteration import iterate
from ..nodes import Nodes, sampled
from ..radius import Resting, limit_radius
from ..splining import to_batch, to_spline, unsettled_notes
from .detail import Scales, detailed, lifted
from .fairing import MOST_EDGES, GeodesicBending, OnFaces, sideways, with_folds_pinned
from .projecting import distinct, folds, land, landed, rerouted, without

# A span has this many edges while it settles, but no more than the second for each edge of the mesh, and at
# least the third.
PARTS, PER_EDGE, FEWEST = 16, 4, 6
# Neighbours that land this many times further apart than they were have jumped.
JUMP = 2.0
# A chain is at rest when it moves by less than this share of a span.
REST, MOST_STEPS = 4e-3, 30


def lay_on_surface(batch: Batch, surface: Surface, lift: float, radius: Array, width: Array) -> Batch:
    """The curves on the faces, through the nearest places to their points. One that is there already stays.

    The least `radius` and the `width` of the body are one for each curve, and zero for none.
    """
    nodes = _first_nodes(batch, surface)
    pins = np.flatnonzero(nodes.pinned)
    feet = land(surface, pick(nodes.points, pins))
    scales = Scales.of(surface, nodes, feet.faces, lift, width)
    shifts = feet.points - pick(nodes.points, pins)
    nodes = replace(nodes, points=nodes.points + _spread(nodes, shifts))
    landing = land(surface, nodes.points)

    misses = np.zeros(nodes.layout.size)
    misses[pins] = norm(shifts + lift * feet.normals)
    stays = nodes.layout.reduce(np.maximum, misses) <= 1e-3 * scales.tolerance + batch.noise
    stays &= nodes.layout.reduce(np.maximum, abs(norm(nodes.points - landing.points))) <= scales.tolerance
    if stays.any():
        own = np.flatnonzero(stays)
        stays[own] = _furthest(batch.select(own), surface, lift, scales.edge[own])[0] <= scales.tolerance[own]
    if not stays.all():
        before = nodes.with_values(normal=landing.normals, face=landing.faces, foot=landing.points).select(
            ~stays
        )
        laid = _laid(before, surface, lift, scales)
        own = batch.select(before.chain)
        laid = replace(laid, deviation=own.deviation, vertex_notes=own.vertex_notes.joined(laid.vertex_notes))
        batch = with_curves(batch, before.chain, laid)
    return _with_radius(batch, surface, lift, radius, width, scales) if radius.any() else batch


def _first_nodes(batch: Batch, surface: Surface) -> Nodes:
    layout, pins = batch.layout, shaping_joints(batch) | batch.corners | batch.layout.mask(batch.layout.first)
    sizes = norm(np.diff(batch.control, axis=0).swapaxes(0, 1)).sum(axis=0)
    stretch = np.cumsum(pins) - 1
    spans = np.bincount(stretch, sizes)[stretch]
    spacing = spans / np.clip(PER_EDGE * spans / surface.edge_length, FEWEST, PARTS)
    parts = np.maximum(np.rint(sizes / spacing), 1).astype(int)
    nodes = sampled(batch, parts, pins)
    counts, nowhere = parts + layout.mask(layout.ends), np.zeros(nodes.layout.size)
    straight = straight_segments(batch)
    return nodes.with_values(
        spacing=spacing.repeat(counts), straight=straight.repeat(counts), free=nowhere > 0, border=nowhere
    )


def _spread(nodes: Nodes, at_pins: Array) -> Array:
    """Vectors at the pinned nodes, blended over those between."""
    pins, stretch = np.flatnonzero(nodes.pinned), np.cumsum(nodes.pinned) - 1
    share = (np.arange(len(stretch)) - pins[stretch]) / np.bincount(stretch)[stretch]
    change = nodes.layout.select(pins).ahead(at_pins) - at_pins
    return pick(at_pins, stretch) + share * pick(change, stretch)


def _laid(before: Nodes, surface: Surface, lift: float, scales: Scales) -> Batch:
    nodes = _start(before, surface)
    given = nodes.stations[nodes.pinned] + _stride(nodes) * nodes.chain[nodes.layout.path[nodes.pinned]]
    terms = [GeodesicBending(scales.span), OnFaces(surface)]
    settled = iterate(with_folds_pinned(nodes), terms, REST * scales.span, MOST_STEPS, sideways)
    nodes = settled.nodes
    keys = nodes.stations + _stride(nodes) * nodes.layout.spread(nodes.chain)
    nodes = replace(nodes, pinned=nodes.pinned & np.isin(keys, given) | nodes.layout.is_end)
    nodes = detailed(nodes, surface, scales)
    gaps = np.flatnonzero(nodes.values["free"] & nodes.layout.is_span)
    message = "the surface has a gap in the span from here, which the curve bridges"
    notes = VertexNotes.of(Kind.OFF_SURFACE, nodes.layout.path[gaps], nodes.stations[gaps], message)
    if lift:
        nodes = lifted(nodes, surface, lift, scales)
    spline = to_spline(nodes, nodes.values["tolerance"])
    return to_batch(nodes, spline, notes.joined(unsettled_notes(settled)))


def _stride(nodes: Nodes) -> float:
    return 2 * np.ceil(nodes.end_stations.max()) + 2


def _start(before: Nodes, surface: Surface) -> Nodes:
    """The projected chains, with the shortest way over the mesh for each span in which they jump."""
    layout, values = before.layout, dict(before.values)
    nodes = replace(before, points=values.pop("foot"), values=values)
    if len(
        lost := np.flatnonzero(
            layout.reduce(np.add, nodes.widths) <= 1e-6 * layout.reduce(np.add, before.widths)
        )
    ):
        raise FitError(
            "surface", "all the points are nearest to one place on it", 0, int(nodes.chain[lost[0]])
        )
    jumps = ((nodes.lengths > JUMP * before.lengths) & layout.is_span) | folds(nodes)
    if not jumps.any():
        return distinct(nodes)
    stretch = np.cumsum(nodes.pinned) - 1
    broken = (np.bincount(stretch, jumps) > 0)[stretch]
    dropped = broken & ~nodes.pinned
    slots = np.flatnonzero(broken[~dropped])
    mended = rerouted(surface, without(nodes, dropped), slots, np.full(len(slots), np.inf))
    mended = mended.at(mended.evenly(mended.values["spacing"], 2, MOST_EDGES), curved=False)
    return distinct(landed(mended, land(surface, mended.points)))


def _furthest(batch: Batch, surface: Surface, lift: float, edge: Array) -> tuple[Array, Array]:
    """How far each curve gets from its place above the faces, and the station where."""
    parts = np.clip(4 * batch.lengths / batch.layout.spread(edge), 8, 256).astype(int)
    nodes = sampled(batch, parts, np.zeros(len(parts), bool))
    misses = abs(surface.nearest(nodes.points.T).distances - abs(lift))
    worst = nodes.layout.argmax(misses)
    return misses[worst], nodes.stations[worst]


def _with_radius(
    batch: Batch, surface: Surface, lift: float, radius: Array, width: Array, scales: Scales
) -> Batch:
    """A curve may leave the faces for its radius while its body still touches them."""
    result = limit_radius(batch, radius, Resting(surface, lift, float(scales.tolerance.min()) / 2))
    if result is batch:
        return batch
    near = scales.tolerance * 1.5
    misses, stations = _furthest(result, surface, lift, scales.edge)
    left = misses > np.maximum(near, 1.1 * _furthest(batch, surface, lift, scales.edge)[0])
    if len(far := np.flatnonzero(left & (misses > width / 2 + max(lift, 0)))):
        own = int(far[0])
        rule = f"the surface bends more tightly than {radius[own]:g} near here"
        rule += f", so the curve would leave it by {misses[own]:.2g}"
        raise FitError("min_radius", rule, int(np.rint(stations[own])), own)
    curves = np.flatnonzero(left)
    messages = [
        f"the curve leaves the surface by {miss:.2g} near here, to keep its least radius"
        for miss in misses[curves].tolist()
    ]
    notes = VertexNotes.of(Kind.OFF_SURFACE, curves, stations[curves], messages)
    return replace(result, vertex_notes=result.vertex_notes.joined(notes))
