"""Adds nodes to a settled chain until it follows the faces, and lifts it off them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...surfaces import Surface
from ...vectors import Array, angle, cross, dot, norm, pick, unit
from ..nodes import Nodes
from .fairing import unfolded_edges
from .projecting import SMOOTH, Landing, distinct, folds, land, land_beside, landed, rerouted, without

# As shares of an edge: how near the spline keeps to the nodes, and their spacing; the latter again on a chain
# that has met a border, whose corners must not be cut.
TOLERANCE, SPACING, NEAR_BORDER = 0.04, 0.5, 0.08
# Such a chain gets this share of the tolerance, as those corners take the rest.
AT_BORDERS = 0.6
# However fine the mesh, an edge counts as at least this share of a span.
FINEST = 1e-3
# On a coarse mesh the tolerance is at most this share of the body's width, so that the body still shows; or
# this share of a span, if that is more.
OF_WIDTH, OF_SPAN = 0.25, 6e-3
# Lifting magnifies the facets, so the tolerance grows by this share of the lift.
OF_LIFT = 0.02
# Faces that meet at more than this, in radians, make a crease. There the tolerance is at most this share of
# the body's width; or of a span, if there is no body.
CREASE, CREASE_OF_SPAN, CREASE_OF_WIDTH = 0.9, 3e-3, 0.2
# Where two nodes' tangent planes meet within this share of an edge from the faces, that is the crease.
SHARP = 0.02
# Edges are halved until the faces under them stray by at most this share of the tolerance.
STRAY, MOST_HALVINGS = 0.4, 10
# A middle that moves by less than the first share of its edge has only met facets. One that leaves a half
# longer than the second has found no faces between the ends.
FACETS, NO_NEARER = 0.06, 0.97
MOST_PARTS = 64
# An edge is at most this many times as long as the next, or as the tolerance.
UNEVEN = 2.5
# A gap is gone round if that is at most this many times as long as it and one edge of the settled chain.
DETOUR = 4.0


class Scales(NamedTuple):
    """Distances, one for each curve."""

    span: Array  # the mean, between pins
    edge: Array  # of the mesh under it
    tolerance: Array
    at_creases: Array  # the tolerance there

    @staticmethod
    def of(surface: Surface, typical: float, nodes: Nodes, faces: Array, lift: float, width: Array) -> Scales:
        """`typical` is the whole mesh's edge, and `faces` are those under the pinned nodes."""
        pins = nodes.layout.select(np.flatnonzero(nodes.pinned))
        span = nodes.layout.reduce(np.add, nodes.widths) / (pins.counts - ~pins.closed)
        corners = surface.vertices[surface.triangles[faces]]
        shortest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).min(axis=1)
        local = 2 * pins.reduce(np.add, shortest) / pins.counts
        edge = np.clip(np.minimum(typical, local), FINEST * span, span)
        shows = np.where(width > 0, np.maximum(OF_WIDTH * width, OF_SPAN * span), np.inf)
        tolerance = np.minimum(TOLERANCE * edge, shows) + OF_LIFT * abs(lift)
        sharp = np.where(width > 0, CREASE_OF_WIDTH * width, CREASE_OF_SPAN * span)
        return Scales(span, edge, tolerance, np.clip(sharp + OF_LIFT * abs(lift), tolerance / 50, tolerance))


def detailed(nodes: Nodes, surface: Surface, scales: Scales) -> Nodes:
    """Nodes on the faces, so close that the chain is too, each with its value "tolerance"."""
    nodes = _with_creases(nodes, surface)
    layout = nodes.layout
    has_border = layout.spread(layout.reduce(np.maximum, nodes.values["border"] + nodes.values["taut"]) > 0)
    spacing = nodes.of_chain(scales.edge) * np.where(has_border, NEAR_BORDER, SPACING)
    parts = np.where(folds(nodes), 1, np.minimum(np.ceil(nodes.lengths / spacing), MOST_PARTS)).astype(int)
    tolerance = nodes.of_chain(scales.tolerance) * np.where(has_border, AT_BORDERS, 1)
    # A spline rings on either side of a crease, which would show on the flat faces there.
    has_crease = layout.spread(layout.reduce(np.logical_or, nodes.corners & ~nodes.pinned))
    nodes = nodes.with_values(
        tolerance=np.minimum(tolerance, np.where(has_crease, nodes.of_chain(scales.at_creases), np.inf))
    )
    nodes = nodes.at(nodes.divided(parts))
    nodes = replace(nodes, corners=nodes.corners & nodes.pinned)
    nodes = nodes.with_values(settled=nodes.points, **{"settled normal": nodes.values["normal"]})

    def onto_faces(points: Array, normals: Array, depth: Array) -> Landing:
        return land_beside(surface, points, unit(normals), depth)

    steps = nodes.lengths
    nodes = landed(nodes, onto_faces(nodes.points, nodes.values["normal"], nodes.values["spacing"]))
    nodes = _halved(nodes.with_values(doubtful=nodes.lengths > 1.3 * steps), surface, scales, onto_faces)
    if len(slots := np.flatnonzero(nodes.values["doubtful"])):
        nodes = rerouted(surface, nodes, slots, DETOUR * (nodes.lengths + nodes.values["spacing"])[slots])
        parts = np.ceil(nodes.lengths / nodes.values["tolerance"] / 2 * nodes.values["doubtful"])
        nodes = nodes.at(nodes.divided(np.clip(parts, 1, MOST_PARTS).astype(int)), curved=False)
        nodes = distinct(landed(nodes, land(surface, nodes.points)))
    return nodes


def _with_creases(nodes: Nodes, surface: Surface) -> Nodes:
    """With a node where each edge crosses a crease, marked as a corner that is not pinned.

    The nearest places to the edge itself would take a short cut along the crease.
    """
    normals, leaving = nodes.values["normal"], unfolded_edges(nodes)[1]
    beyond = nodes.layout.ahead(normals)
    slots = np.flatnonzero((angle(normals, beyond) > CREASE / 2) & ~folds(nodes) & ~nodes.values["free"])
    reach, whole = dot(nodes.edges, beyond)[slots], dot(leaving, beyond)[slots]
    crosses = (reach * whole > 0.01 * whole**2) & (abs(reach) < 0.99 * abs(whole))
    slots, shares = slots[crosses], reach[crosses] / whole[crosses]
    if not len(slots):
        return nodes
    points = pick(nodes.points, slots) + shares * pick(leaving, slots)
    is_sharp = surface.nearest(points.T).distances < SHARP * nodes.lengths[slots]
    places = nodes.divided(1 + nodes.layout.mask(slots[is_sharp]))
    added = np.flatnonzero(places.share)
    places.share[added] = shares[is_sharp]
    nodes = nodes.at(places, curved=False)
    nodes.points[:, added], nodes.corners[added] = points[:, is_sharp], True
    return nodes


def contacts(nodes: Nodes) -> Array:
    """Masks the detailed nodes at which a border pushed the settled chain furthest aside."""
    layout, values = nodes.layout, nodes.values
    offsets = nodes.points - values["settled"]
    side = unit(cross(values["normal"], layout.ahead(values["settled"]) - layout.behind(values["settled"])))
    pushed = abs(dot(offsets, side))
    is_aside = pushed > np.maximum(values["tolerance"], 3 * abs(dot(offsets, values["normal"])))
    is_flat = dot(values["normal"], values["settled normal"]) > SMOOTH  # or it is a crease that pushed
    slots, runs = layout.runs(is_aside & is_flat & ~values["free"])
    return layout.mask(slots[runs.argmax(pushed[slots])] if len(slots) else slots)


def lifted(nodes: Nodes, surface: Surface, lift: float, scales: Scales) -> Nodes:
    """The chain at the distance `lift` from the faces: round outer creases, and short of inner ones."""

    def onto_offset(points: Array, normals: Array, _: Array) -> Landing:
        landing = land(surface, points)
        for again in (True, True, False):  # in an inner crease, leaving one face brings it nearer the other
            offsets = (points - landing.points) / lift
            away = unit(np.where(dot(offsets, landing.normals) > 0.1, offsets, landing.normals))
            points = landing.points + lift * away
            if again:
                landing = land(surface, points)
        return Landing(points, away, landing.faces)

    nodes = replace(nodes, points=nodes.points + lift * nodes.values["normal"])
    buried = surface.nearest(nodes.points.T).distances < lift - STRAY * nodes.values["tolerance"]
    buried &= ~nodes.values["free"]
    if len(pins := np.flatnonzero(buried & nodes.pinned)):
        nodes.points[:, pins] = onto_offset(pick(nodes.points, pins), pins, pins).points
    dropped = buried & ~nodes.pinned
    nodes = distinct(without(nodes.with_values(doubtful=nodes.layout.ahead(dropped)), dropped))
    return _halved(nodes, surface, scales, onto_offset) if lift > 0 else nodes


def graded(nodes: Nodes) -> Nodes:
    """With long edges halved beside short ones, where a spline would otherwise swing out between nodes."""
    for _ in range(MOST_HALVINGS):
        layout, lengths = nodes.layout, nodes.lengths
        beside = np.maximum(
            np.minimum(layout.ahead(lengths), layout.behind(lengths)), nodes.values["tolerance"]
        )
        halves = (lengths > UNEVEN * beside) & layout.is_span
        if not halves.any():
            break
        nodes = nodes.at(nodes.divided(1 + halves), curved=False)
    return nodes


def _halved(
    nodes: Nodes, surface: Surface, scales: Scales, place: Callable[[Array, Array, Array], Landing]
) -> Nodes:
    """Halves each edge that may stray, by its normals or its value "doubtful". `place` lands the middle.

    That value then masks the edges which halving does not bring nearer: they span a gap.
    """
    nodes = distinct(nodes)
    gaps = np.zeros(nodes.layout.size, bool)
    for _ in range(MOST_HALVINGS):
        layout, normals = nodes.layout, nodes.values["normal"]
        turns = angle(normals, layout.ahead(normals)) * layout.is_span
        at_crease = (turns > CREASE) | layout.behind(turns > CREASE)
        tolerance = np.where(at_crease, nodes.of_chain(scales.at_creases), nodes.values["tolerance"])
        # An edge over a step leaves both of its tangent planes, though their normals agree.
        dips = np.maximum(*(abs(dot(nodes.directions, each)) for each in (normals, layout.ahead(normals))))
        slopes = np.where(nodes.values["doubtful"], 1, np.maximum(np.tan(np.minimum(turns, 2) / 2), dips))
        strays = slopes * nodes.lengths / 2
        halves = (strays > STRAY * tolerance) & layout.is_span & ~nodes.values["free"] & ~gaps
        nodes = nodes.with_values(tolerance=tolerance, gap=gaps)
        if not halves.any():
            break
        whole = nodes.lengths[halves]
        places = nodes.divided(1 + halves)
        nodes, middles = nodes.at(places, curved=False), np.flatnonzero(places.share)
        before = pick(nodes.points, middles)
        landing = place(before, pick(nodes.values["normal"], middles), whole)
        longer = np.maximum(
            *(norm(landing.points - pick(nodes.points, k)) for k in (middles - 1, nodes.layout.next[middles]))
        )
        fails = longer > NO_NEARER * whole
        moved = norm(landing.points - before) > np.maximum(STRAY * tolerance[halves] / 4, FACETS * whole)
        nodes.points[:, middles], nodes.values["normal"][:, middles] = landing.points, landing.normals
        nodes.values["face"][middles] = landing.faces
        nodes.values["doubtful"][middles] = nodes.values["doubtful"][middles - 1] = moved
        nodes.values["gap"][middles[fails] - 1] = True
        nodes = distinct(without(nodes, nodes.layout.mask(middles[fails])))
        gaps = nodes.values["gap"]
    return nodes.with_values(doubtful=(gaps | folds(nodes)) & ~nodes.values["free"])
