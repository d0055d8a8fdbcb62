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
from .projecting import OPPOSED, distinct, folds, land, land_beside, landed, without

# Changes of curvature count over this share of a mean span.
EASING = 0.5
# Bending costs this many times more where the curve was straight, which makes a geodesic of it.
STRAIGHT_WEIGHT = 1e4
# In one step a node moves by at most this many edges, or it could land beyond a hole.
STRIDE = 1.5
# A stretch has at most this many edges.
MOST_EDGES = 400
# A node that lands this share of an edge short of where it went has met a crease or a border.
SHORT = 1e-4
# An edge is crowded below this share of its spacing.
CROWDED = 0.25
# A border holds a node this many times as stiffly as bending does over one edge. Once the node has left it,
# the hold fades by the second factor at each step: dropping it at once would let the node fall back.
BORDER_WEIGHT, FADE = 100.0, 0.05
# The tension in a span, over its length squared; and what is added for each share by which it has grown,
# beyond the third figure. Without it, a turn can widen without end and wind round the surface.
TENSION, TAUTENING, FREE_GROWTH = 1.0, 200.0, 0.05
# A span that is pulled taut round holes has this tension, and this easing as a share of its own length.
TAUT_TENSION, TAUT_EASING = 100.0, 0.03


def unfolded_edges(nodes: Nodes) -> tuple[Array, Array]:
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
    arriving, leaving = unfolded_edges(nodes)
    return unit(cross(nodes.values["normal"], unit(arriving) + unit(leaving)))[None]


class GeodesicBending(Term):
    """½ ∫ κ² + ½ (EASING · span)² ∫ κ′² and a tension, where κ is the curvature within the surface.

    `span` is each chain's mean. `lengths` are the spans' own at the start, indexed by the value "span".
    """

    reach = 3

    def __init__(self, span: Array, lengths: Array) -> None:
        self.span, self.lengths = span, lengths

    def add(self, nodes: Nodes, model: StepModel, step: int) -> None:
        layout, (arriving, leaving), fold = nodes.layout, unfolded_edges(nodes), folds(nodes)
        normals, straight, taut = (nodes.values[name] for name in ("normal", "straight", "taut"))
        turns = np.arctan2(dot(cross(arriving, leaving), normals), dot(arriving, leaving))
        curvature, factors = turns / nodes.widths, bend_factors(nodes)
        bends = ~(nodes.corners | fold | layout.behind(fold))
        is_straight = straight & layout.behind(straight) & ~taut
        weight = bends * nodes.widths * np.where(is_straight, STRAIGHT_WEIGHT, 1)
        model.add_squares(curvature, factors[:, None], weight, -1)

        span = nodes.values["span"]
        own = self.lengths[span]
        easing = np.where(taut, TAUT_EASING * own, EASING * nodes.of_chain(self.span))
        changes = (layout.ahead(curvature) - curvature) / nodes.lengths
        eases = bends & layout.ahead(bends) & (is_straight == layout.ahead(is_straight))
        model.add_squares(
            changes, change_factors(nodes, factors)[:, None], eases * easing**2 * nodes.lengths, -1
        )

        growth = np.maximum(np.bincount(span, nodes.lengths)[span] / own - 1 - FREE_GROWTH, 0)
        tension = (np.where(taut, TAUT_TENSION, TENSION) + TAUTENING * growth) / own**2
        tension *= np.maximum(easing / own, 1) ** 2
        model.gradient[0] -= 2 * np.sin(turns / 2) * tension * bends
        model.add_edge_blocks(0 * curvature[None], (tension / nodes.lengths)[None, None])

        holds = (
            (BORDER_WEIGHT * nodes.values["border"] + 1e-12) * (easing**2 + nodes.widths**2) / nodes.widths**5
        )
        model.add_squares(0 * holds, np.ones((1, 1, layout.size)), holds)


class OnFaces(Term):
    """After each step, spaces the nodes evenly by their value "spacing" and puts them back on the faces."""

    def __init__(self, surface: Surface, count: int) -> None:
        self.surface, self._shares = surface, np.ones(count)

    def add(self, nodes: Nodes, model: StepModel, step: int) -> None:
        """The surface costs nothing: `sideways` keeps the moves within it."""

    def limited(self, nodes: Nodes, moves: Array, step: int) -> Array:
        """Creases and borders make a chain swing about its rest, so each swing halves its steps."""
        layout, own = nodes.layout, nodes.chain
        swings = layout.reduce(np.add, dot(moves, nodes.values["last move"]) * nodes.widths) < 0
        self._shares[own] = np.minimum(self._shares[own] * np.where(swings, 0.5, 1.1), 1)
        strides = layout.reduce(np.maximum, norm(moves) / nodes.values["spacing"])
        return moves * layout.spread(self._shares[own] / np.maximum(strides / STRIDE, 1))

    def moved(self, nodes: Nodes, moves: Array, step: int) -> Nodes:
        nodes = nodes.with_values(**{"last move": moves})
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
        return with_folds_pinned(uncrowded(landed(nodes, landing).with_values(border=border)))


def uncrowded(nodes: Nodes) -> Nodes:
    """Without nodes that landed almost on a neighbour, as at a crease: such an edge points anywhere."""
    nodes = distinct(nodes)
    short = (nodes.lengths < CROWDED * nodes.values["spacing"]) & nodes.layout.is_span
    before = short & ~nodes.layout.behind(short)
    dropped = before & ~nodes.pinned | nodes.layout.behind(before & nodes.pinned) & ~nodes.pinned
    return without(nodes, dropped)


def with_folds_pinned(nodes: Nodes) -> Nodes:
    """Nodes spaced anew across the rim of a thin wall would land inside it, so those two stay."""
    fold = folds(nodes)
    return with_pins(nodes, fold | nodes.layout.behind(fold)) if fold.any() else nodes


def with_pins(nodes: Nodes, more: Array) -> Nodes:
    """Pinned while the chain settles. The value "given" tells the caller's own pins from these."""
    return replace(nodes, pinned=nodes.pinned | more).with_values(given=nodes.values["given"] & nodes.pinned)
