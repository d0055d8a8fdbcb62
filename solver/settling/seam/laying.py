"""The way from a fair curve to a spline on the faces: project, settle, follow the detail, lift, fit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...curves.batch import Batch, VertexNotes
from ...errors import FitError
from ...judging.notes import Kind
from ...surfaces import Surface
from ...vectors import Array, norm, pick
from ..curve_sets import in_order, named_as, shaping_joints, straight_segments, with_curves
from ..nodes import Nodes, sampled
from ..radius import Resting, limit_radius
from ..splining import to_batch, to_spline
from .attempts import first_chains, settled_on
from .detail import OF_LIFT, Scales, graded, lifted
from .projecting import land
from .shells import shells_of

# A span has this many edges while it settles, but no more than the second for each edge of the mesh, and at
# least the third.
PARTS, PER_EDGE, FEWEST = 16, 4, 6
# What is promised of the distance from the faces, as a share of an edge.
NEAR = 0.06


def lay_on_surface(batch: Batch, surface: Surface, lift: float, radius: Array, width: Array) -> Batch:
    """The curves on the faces, through the nearest places to their points. One that is there already stays.

    The least `radius` and the `width` of the body are one for each curve, and zero for none. A curve whose
    points are all on one shell keeps to that shell, however near another comes.
    """
    shells = shells_of(surface)
    if shells.is_plain:
        return _lay(batch, surface, surface.edge_length, lift, radius, width)
    joints = sampled(batch, np.ones(batch.layout.size, int), shaping_joints(batch))
    pins = np.flatnonzero(joints.pinned | joints.layout.mask(joints.layout.first))
    under, runs = shells.of_face[surface.nearest(joints.points.T[pins]).faces], joints.layout.select(pins)
    shell = runs.reduce(np.minimum, under)
    shell[runs.reduce(np.maximum, under) != shell] = -1
    parts, groups = [], [np.flatnonzero(shell == each) for each in np.unique(shell)]
    for curves in groups:
        faces = shells.alone(int(shell[curves[0]]))
        with named_as(curves):
            parts.append(
                _lay(batch.select(curves), faces, surface.edge_length, lift, radius[curves], width[curves])
            )
    return in_order(parts, np.argsort(np.concatenate(groups)))


def _lay(batch: Batch, surface: Surface, edge: float, lift: float, radius: Array, width: Array) -> Batch:
    """`edge` is the typical one of the whole mesh."""
    nodes = _first_nodes(batch, edge)
    pins = np.flatnonzero(nodes.pinned)
    feet = land(surface, pick(nodes.points, pins))
    scales = Scales.of(surface, edge, nodes, feet.faces, lift, width)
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
        on_faces = replace(nodes, points=landing.points).with_values(
            normal=landing.normals, face=landing.faces
        )
        before = nodes.select(~stays)
        laid = _laid(first_chains(on_faces.select(~stays), before, surface, scales), surface, lift, scales)
        own = batch.select(before.chain)
        laid = replace(laid, deviation=own.deviation, vertex_notes=own.vertex_notes.joined(laid.vertex_notes))
        batch = with_curves(batch, before.chain, laid)
    return _with_radius(batch, surface, lift, radius, width, scales) if radius.any() else batch


def _first_nodes(batch: Batch, edge: float) -> Nodes:
    layout, pins = batch.layout, shaping_joints(batch) | batch.corners | batch.layout.mask(batch.layout.first)
    sizes = norm(np.diff(batch.control, axis=0).swapaxes(0, 1)).sum(axis=0)
    stretch = np.cumsum(pins) - 1
    spans = np.bincount(stretch, sizes)[stretch]
    spacing = spans / np.clip(PER_EDGE * spans / edge, FEWEST, PARTS)
    parts = np.maximum(np.rint(sizes / spacing), 1).astype(int)
    nodes = sampled(batch, parts, pins)
    counts, nowhere = parts + layout.mask(layout.ends), np.zeros(nodes.layout.size)
    values = {"spacing": spacing.repeat(counts), "straight": straight_segments(batch).repeat(counts)}
    values |= {"given": nodes.pinned, "free": nowhere > 0, "border": nowhere, "last move": 0 * nodes.points}
    return nodes.with_values(**values)


def _spread(nodes: Nodes, at_pins: Array) -> Array:
    """Vectors at the pinned nodes, blended over those between."""
    pins, stretch = np.flatnonzero(nodes.pinned), np.cumsum(nodes.pinned) - 1
    share = (np.arange(len(stretch)) - pins[stretch]) / np.bincount(stretch)[stretch]
    change = nodes.layout.select(pins).ahead(at_pins) - at_pins
    return pick(at_pins, stretch) + share * pick(change, stretch)


def _laid(start: Nodes, surface: Surface, lift: float, scales: Scales) -> Batch:
    nodes, notes = settled_on(surface, start, scales)
    gaps = np.flatnonzero(nodes.values["free"] & nodes.layout.is_span)
    message = "the surface has a gap in the span from here, which the curve bridges"
    notes = notes.joined(
        VertexNotes.of(Kind.OFF_SURFACE, nodes.layout.path[gaps], nodes.stations[gaps], message)
    )
    nodes = graded(lifted(nodes, surface, lift, scales) if lift else nodes)
    batch = to_batch(nodes, to_spline(nodes, nodes.values["tolerance"]), notes)
    # Where it took several attempts, the nodes may not have caught every corner: measure the spline itself.
    reduce, values = nodes.layout.reduce, nodes.values
    hard = np.flatnonzero(reduce(np.logical_or, values["taut"]) & ~reduce(np.logical_or, values["free"]))
    if not len(hard):
        return batch
    edge = scales.edge[nodes.chain[hard]]
    misses, stations = _furthest(batch.select(hard), surface, lift, edge / 4)
    off = misses > NEAR * edge + OF_LIFT * abs(lift)
    messages = [f"the curve strays {miss:.2g} from the surface near here" for miss in misses[off].tolist()]
    return replace(
        batch, vertex_notes=notes.joined(VertexNotes.of(Kind.OFF_SURFACE, hard[off], stations[off], messages))
    )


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
