"""The terms that fit a road's heights: the least earthwork, within a grade and a least radius of crests."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...vectors import Array, norm
from ..bounds import Bound
from ..iteration import Settled, Term, iterate
from ..model import StepModel
from ..nodes import Nodes

# In widths of the road: the lengths over which heights, and changes of curvature, are smoothed; the least
# radius of crests and dips; and the step at which the heights are at rest.
SMOOTHING, EASING, CREST, REST = 1.2, 1.2, 11.0, 1e-3
# Going from the steepest climb to the steepest fall takes at least this many nodes.
CREST_NODES = 6
# Plan and crests together may use this share of the greatest curvature's square.
ROOM = 0.97
BARRIER_STEPS, MOST_STEPS = 18, 80
# A grade below this is level.
LEVEL = 1e-6
UP = np.array([[0.0], [0.0], [1.0]])


class RoadLimits(NamedTuple):
    """One of each for every road."""

    grade: Array
    width: Array
    radius: Array  # the least, or zero for none


def fit_heights(plan: Nodes, ground: Array, totals: Array, limits: RoadLimits) -> Settled:
    """Lifts nodes that are evenly spaced along plans of the lengths `totals`. Pinned ones lie on `ground`."""
    layout, (grade, width, radius) = plan.layout, limits
    runs, level = totals / (layout.counts - ~layout.closed), grade < LEVEL
    grade, radius = np.where(level, np.inf, grade), layout.spread(radius)
    gentlest = np.maximum(CREST * width, CREST_NODES * runs / (2 * grade))
    spare = np.sqrt(np.maximum(ROOM - (norm(plan.bends) * radius) ** 2, 1 - ROOM))
    crests = np.maximum(layout.spread(gentlest), radius / spare)
    nodes = replace(plan, points=plan.points + ground * UP).with_values(ground=ground, crest=crests)
    terms = [_Earthwork(runs, width), _Grade(runs, grade, width), _Crests(runs, width)]
    settled = iterate(nodes, terms, REST * width, MOST_STEPS, lambda each: UP[None] + 0 * each.points, np.inf)

    flat = np.where(
        plan.pinned[layout.first], ground[layout.first], layout.reduce(np.add, ground) / layout.counts
    )
    heights = np.where(layout.spread(level), layout.spread(flat), settled.nodes.points[2])
    return settled._replace(nodes=replace(plan, points=plan.points + heights * UP))


class _Earthwork(Term):
    """½ ∫ (height − ground)², and a little of the squares of its second and third derivatives."""

    reach = 3

    def __init__(self, runs: Array, width: Array) -> None:
        self.runs, self.width = runs, width

    def add(self, nodes: Nodes, model: StepModel, step: int) -> None:
        heights, steps = nodes.points[2], nodes.of_chain(self.width / self.runs)
        model.add_squares(heights - nodes.values["ground"], np.ones((1, 1, len(heights))), nodes.widths)
        for length, factors in ((SMOOTHING, (1, -2, 1)), (EASING, (-1, 3, -3, 1))):
            difference = sum(
                factor * (model.shifted(heights, k - 1) - heights) for k, factor in enumerate(factors)
            )
            weight = (length * steps) ** (2 * len(factors) - 2) * nodes.widths
            model.add_squares(
                np.asarray(difference), np.multiply.outer(factors, np.ones((1, len(heights)))), weight, -1
            )


class _Grade(Bound):
    name, reach = "grade", 1

    def __init__(self, runs: Array, grade: Array, width: Array) -> None:
        super().__init__(width**2, BARRIER_STEPS)
        self._scale = 1 / (runs * grade)

    def measure(self, nodes: Nodes) -> tuple[Array, Array]:
        scale = nodes.of_chain(self._scale) * nodes.layout.is_span
        return nodes.edges[2] * scale, np.array([-UP, UP]) * scale


class _Crests(Bound):
    """The second derivative of the height, times each node's value "crest"."""

    name, reach, offset = "crest curvature", 2, -1

    def __init__(self, runs: Array, width: Array) -> None:
        super().__init__(width**2, BARRIER_STEPS)
        self._runs = runs

    def measure(self, nodes: Nodes) -> tuple[Array, Array]:
        scale = nodes.values["crest"] / nodes.of_chain(self._runs) ** 2 * ~nodes.layout.is_end
        return (nodes.edges[2] - nodes.layout.behind(nodes.edges[2])) * scale, np.array(
            [UP, -2 * UP, UP]
        ) * scale
