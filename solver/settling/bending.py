"""Terms on how a chain bends: one that evens its curvature out, and one that bounds it."""

from __future__ import annotations

import numpy as np

from ..vectors import Array, across, angle, unit
from .bounds import Bound
from .iteration import Term
from .model import StepModel
from .nodes import Nodes

# The nodes are held to this share of the greatest curvature. The rest is for a spline of few spans, whose
# curvature ripples about theirs.
AIM = 0.955
BARRIER_STEPS = 9


def bend_factors(nodes: Nodes) -> Array:
    """The factors by which a node and its two neighbours make the second derivative there: (3, n)."""
    before, after = (
        1 / (nodes.layout.behind(nodes.lengths) * nodes.widths),
        1 / (nodes.lengths * nodes.widths),
    )
    return np.array([before, -before - after, after])


def change_factors(nodes: Nodes, bends: Array) -> Array:
    """Those by which four nodes make the third derivative on the edge between the middle two."""
    factors = np.zeros((4, nodes.layout.size))
    factors[1:] = nodes.layout.ahead(bends)
    factors[:3] -= bends
    return factors / nodes.lengths


def curvatures(nodes: Nodes) -> Array:
    """The turn at each node over its width. Zero at the ends of an open chain."""
    return angle(nodes.layout.behind(nodes.directions), nodes.directions) / nodes.widths


class EvenBending(Term):
    """½ weight ∫ |x‴|², with one weight for each chain."""

    reach = 3

    def __init__(self, weight: Array) -> None:
        self.weight = weight

    def add(self, nodes: Nodes, model: StepModel, step: int) -> None:
        changes = (nodes.layout.ahead(nodes.bends) - nodes.bends) / nodes.lengths
        weight = nodes.of_chain(self.weight) * nodes.lengths
        model.add_vector_squares(changes, change_factors(nodes, bend_factors(nodes)), weight, -1)


class CurvatureLimit(Bound):
    """Holds the curvature under 1 / radius, against forces that make an energy of about `scale` a length.

    Curvature is the turn at a node over its width. Unlike the second difference, that falls as a loop grows,
    so a loop that is too small is widened, and not pulled straight.
    """

    name, reach, offset = "curvature", 2, -1

    def __init__(self, radius: Array, scale: Array) -> None:
        super().__init__(scale, BARRIER_STEPS)
        self.radius = radius / AIM

    def measure(self, nodes: Nodes) -> tuple[Array, Array]:
        layout, radius, curvature = nodes.layout, nodes.of_chain(self.radius), curvatures(nodes)
        arriving, leaving = layout.behind(nodes.directions), nodes.directions
        before = unit(across(leaving, arriving)) / layout.behind(nodes.lengths) + curvature * arriving / 2
        after = unit(across(-arriving, leaving)) / nodes.lengths - curvature * leaving / 2
        radius = radius * ~(
            layout.is_end | nodes.pinned & layout.ahead(nodes.pinned) & layout.behind(nodes.pinned)
        )
        return curvature * radius, np.array([before, -before - after, after]) * (radius / nodes.widths)

    def add_hessian(self, nodes: Nodes, model: StepModel, jacobian: Array, weight: Array) -> None:
        factors = bend_factors(nodes) * nodes.of_chain(self.radius)
        model.add_vector_squares(0 * nodes.points, factors, weight, -1)
