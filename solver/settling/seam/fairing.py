"""The terms that make a chain fair as seen along a surface, and keep it there."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...surfaces import Surface
from ...vectors import Array, across, cross, dot, norm, pick, unit
from ..bending import bend_factors, change_factors
from ..iteration import Term
from ..model import StepModel
from ..nodes import Nodes
from .projecting import OPPOSED, distinct, folds, land, land_beside, landed

# Changes of curvature count over this share of a mean span.
EASING = 0.5
# Bending costs this many times more where the curve was straight, which makes a geodesic of it.
STRAIGHT_WEIGHT = 1e4
# In one step a node moves by at most this many edges, or it could land beyond a hole.
STRIDE = 2.0
# A stretch has at most this many edges.
MOST_EDGES = 400
# A node that lands this share of an edge short of where it went has met a crease or a border.
SHORT = 1e-4
# A border holds a node this many times as stiffly as bending does over one edge. Once the node has left it,
# the hold fades by the second factor at each step: dropping it at once would let the node fall back.
BORDER_WEIGHT, FADE = 1.0, 0.1


def _unfolded(nodes: Nodes) -> tuple[Array, Array]:
    """The edges that arrive at and leave each node, laid into its tangent plane.

    Projecting along the mean of an edge's two normals unfolds a crease exactly.
    """
    layout, normals = nodes.layout, nodes.values["normal"]
    unfolded = []
    for shift, edges in ((layout.behind, layout.behind(nodes.edges)), (layout.ahead, nodes.edges)):
        other = shift(normals)
        mean = normals + other * (dot(normals, other) >= OPPOSED)
        unfolded.append(edges - mean * (dot(edges, normals) / np.maximum(dot(mean, normals), 1 + OPPOSED)))
    return unfolded[0], unfolded[1]


def sideways(nodes: Nodes) -> Array:
    """The one axis along which each node moves: in the surface, and square to the chain."""
    arriving, leaving = _unfolded(nodes)
    return unit(cross(nodes.values["normal"], unit(arriving) + unit(leaving)))[None]


class GeodesicBending(Term):
    """½ ∫ κ² + ½ (EASING · span)² ∫ κ′², where κ is the curvature within the surface."""

    reach = 3

    def __init__(self, span: Array) -> None:
        self.span = span

    def add(self, nodes: Nodes, model: StepModel, step: int) -> None:
        layout, (arriving, leaving), fold = nodes.layout, _unfolded(nodes), folds(nodes)
        turns = np.arctan2(dot(cross(arriving, leaving), nodes.values["normal"]), dot(arriving, leaving))
        curvature, factors = turns / nodes.widths, bend_factors(nodes)
        bends = ~(nodes.corners | fold | layout.behind(fold))
        length, straight = EASING * nodes.of_chain(self.span), nodes.values["straight"]
        is_straight = straight & layout.behind(straight)
        weight = bends * nodes.widths * np.where(is_straight, STRAIGHT_WEIGHT, 1)
        model.add_squares(curvature, factors[:, None], weight, -1)
        changes = (layout.ahead(curvature) - curvature) / nodes.lengths
        eases = bends & layout.ahead(bends) & (is_straight == layout.ahead(is_straight))
        model.add_squares(
            changes, change_factors(nodes, factors)[:, None], eases * length**2 * nodes.lengths, -1
        )
        holds = (BORDER_WEIGHT * nodes.values["border"] + 1e-12) * length**2 / nodes.widths**5
        model.add_squares(0 * holds, np.ones((1, 1, layout.size)), holds)


class OnFaces(Term):
    """After each step, spaces the nodes evenly by their value "spacing" and puts them back on the faces."""

    def __init__(self, surface: Surface) -> None:
        self.surface = surface

    def add(self, nodes: Nodes, model: StepModel, step: int) -> None:
        """The surface costs nothing: `sideways` keeps the moves within it."""

    def limited(self, nodes: Nodes, moves: Array, step: int) -> Array:
        strides = nodes.layout.reduce(np.maximum, norm(moves) / nodes.values["spacing"])
        return moves / nodes.layout.spread(np.maximum(strides / STRIDE, 1))

    def moved(self, nodes: Nodes, moves: Array, step: int) -> Nodes:
        nodes = nodes.at(nodes.evenly(nodes.values["spacing"], most=MOST_EDGES))
        normals, spacing = unit(nodes.values["normal"]), nodes.values["spacing"]
        landing = land_beside(self.surface, nodes.points, normals, STRIDE * spacing)
        offsets = nodes.points - landing.points
        beyond = norm(across(offsets, normals))
        stopped = np.flatnonzero(
            (beyond > np.maximum(SHORT * spacing, 0.7 * norm(offsets))) & ~nodes.values["free"]
        )
        border = FADE * nodes.values["border"]
        if len(stopped):  # over a crease the surface goes on downward, and at a border it does not
            feet, size = pick(landing.points, stopped), beyond[stopped]
            again = land(self.surface, feet + 0.3 * pick(offsets, stopped) - size * pick(normals, stopped))
            goes_on = dot(feet - again.points, pick(normals, stopped)) > 0.4 * size
            goes_on &= dot(again.normals, pick(normals, stopped)) > OPPOSED
            for own, new in zip(landing, again, strict=True):
                own[..., stopped[goes_on]] = new[..., goes_on]
            border[stopped[~goes_on]] = 1
        return with_folds_pinned(distinct(landed(nodes, landing).with_values(border=border)))


def with_folds_pinned(nodes: Nodes) -> Nodes:
    """Nodes spaced anew across the rim of a thin wall would land inside it, so those two stay."""
    fold = folds(nodes)
    return replace(nodes, pinned=nodes.pinned | fold | nodes.layout.behind(fold)) if fold.any() else nodes
