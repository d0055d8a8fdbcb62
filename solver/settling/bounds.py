"""Inequalities on a chain, held by a primal-dual interior point method that may start outside them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..vectors import TINY, Array, dot, norm
from .iteration import Term
from .model import StepModel
from .nodes import Nodes

# In one step, a multiplier or a slack changes by at most this factor.
MOST_CHANGE = 4.0
# The barrier falls by this factor at each step.
FALL = 0.6
# However hard a measure is pushed, this much slack is left. Less would only cost the solve its precision.
LEAST_SLACK = 1e-3
# A measure may be this far out of bounds when its chain stops.
OVER = 0.008


class _Rows(NamedTuple):
    """What `Bound.add` found, for the update after the step. The constraint is excess + slack = 0."""

    model: StepModel
    jacobian: Array  # of the excess
    excess: Array
    slack: Array
    force: Array  # the multiplier
    pushed: Array  # the multiplier that the step would give, if no node moved


class Bound(Term):
    """Keeps a measure of each node's row between -1 and 1. A subclass says what the measure is.

    The barrier, an energy for each unit of length, starts at each chain's `barrier` and falls for `steps`
    steps. A bound must come before any term that resamples the nodes.
    """

    name: str  # under which it keeps its multipliers in `Nodes.values`
    offset = 0  # of a row's first node from its own
    _rows: _Rows

    def __init__(self, barrier: Array, steps: int) -> None:
        self._barrier, self._steps = barrier, steps

    def measure(self, nodes: Nodes) -> tuple[Array, Array]:
        """The measure, and its Jacobian by x, y and z, shaped (k, 3, n). Both are zero where no row is."""
        raise NotImplementedError

    def add_hessian(self, nodes: Nodes, model: StepModel, jacobian: Array, weight: Array) -> None:
        """Adds the Hessian of ½ weight · measure²."""
        model.add_squares(0 * weight, model.on_axes(jacobian, self.offset), weight, self.offset)

    def add(self, nodes: Nodes, model: StepModel, step: int) -> None:
        value, jacobian = self.measure(nodes)
        barrier = nodes.of_chain(self._barrier) * FALL ** min(step, self._steps)
        excess, force = (value**2 - 1) / 2, nodes.values.get(self.name, 2 * barrier)
        wanted = np.maximum(barrier / force, LEAST_SLACK)
        slack = np.maximum(-excess, np.minimum(wanted, nodes.values.get(f"{self.name} slack", 0.5)))
        stiffness = force / slack
        pushed = force + stiffness * (excess + wanted)
        rows = model.on_axes(jacobian * value, self.offset)
        model.add_squares(pushed / stiffness, rows, stiffness * nodes.widths, self.offset)
        self.add_hessian(nodes, model, jacobian, force * nodes.widths)
        self._rows = _Rows(model, jacobian * value, excess, slack, force, pushed)

    def moved(self, nodes: Nodes, moves: Array, step: int) -> Nodes:
        layout, (model, jacobian, excess, slack, force, pushed) = nodes.layout, self._rows
        change = sum(dot(row, model.shifted(model.moves, self.offset + k)) for k, row in enumerate(jacobian))
        taken, whole = (layout.reduce(np.maximum, norm(each)) + TINY for each in (moves, model.moves))
        share = layout.spread(taken / whole)
        pushed = force + share * (pushed + force / slack * change - force)
        force = np.clip(pushed, force / MOST_CHANGE, force * MOST_CHANGE)
        slack = np.maximum(slack - share * (excess + change + slack), slack / MOST_CHANGE)
        return nodes.with_values(**{self.name: force, f"{self.name} slack": slack})

    def holds(self, nodes: Nodes) -> Array:
        """For each chain, whether it is within the bound."""
        return nodes.layout.reduce(np.maximum, abs(self.measure(nodes)[0])) <= 1 + OVER

    def is_met(self, nodes: Nodes, step: int) -> Array | bool:
        return step >= self._steps and self.holds(nodes)
