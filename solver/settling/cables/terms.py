"""The energy of a cable: its weight and its bending, at a fixed length.

Forces are in lengths of cable that would weigh as much. The terms read these of `Nodes.values`:

    span      the number of the node's span
    rest      the length that the edge from the node should have
    tension   in that edge
    rigidity  the bending stiffness, which is the cube of a cable's `stiffness`
    held      the direction in which that edge is held, or zero
"""

from __future__ import annotations

import numpy as np

from ...vectors import Array, dot, norm
from ..iteration import Term
from ..model import StepModel
from ..nodes import Nodes
from .span_nodes import lengths_of

# In one step no edge turns by more than this, in radians.
MOST_TURN = 0.5
# The spring that holds an edge's length would stretch by this share under the greatest tension.
_GIVE = 1e-4
# A chain may stop once no span's length changes by more than this share in a step.
_LENGTH_CHANGE = 2e-4
_IDENTITY = np.eye(3)[..., None]


class Weight(Term):
    def __init__(self, down: Array) -> None:
        self._down = down

    def add(self, nodes: Nodes, model: StepModel, step: int) -> None:
        model.gradient -= self._down * masses(nodes)


class Bending(Term):
    """Half the rigidity times the integral of squared curvature. It does not pass through corners."""

    reach = 2

    def add(self, nodes: Nodes, model: StepModel, step: int) -> None:
        layout, rigidity, held = nodes.layout, nodes.values["rigidity"], nodes.values["held"]
        after = 1 / nodes.values["rest"]
        before, directions = layout.behind(after), nodes.edges * after
        weights = rigidity / masses(nodes) * ~nodes.corners
        factors = np.array([before, -before - after, after])
        model.add_vector_squares(directions - layout.behind(directions), factors, weights, first=-1)
        if held.any():  # the turn from the held direction takes half an edge
            model.add_vector_squares(
                directions - held, np.array([-after, after]), 2 * rigidity * after * held.any(axis=0)
            )


class Length(Term):
    """Holds each edge's length by an augmented Lagrangian, whose multiplier is the tension.

    The tension is an unknown of each Newton step, as in sequential quadratic programming, so it must know how
    much of the step was taken. Therefore this term also shortens the step: by the turn of the edges, and by
    the "room" of each node, if there is such a value.

    A span that would need more than its `most_tension` stretches.
    """

    reach = 1

    def __init__(self, most_tension: Array) -> None:
        self._most_tension = most_tension
        self._springs = self._change = self._taken = self._is_steady = np.zeros(0)

    def add(self, nodes: Nodes, model: StepModel, step: int) -> None:
        layout, directions = nodes.layout, nodes.directions
        span, rest, tension = (nodes.values[name] for name in ("span", "rest", "tension"))
        excess = (nodes.lengths - rest) * layout.is_span
        wanted = np.bincount(span, rest * layout.is_span)[span]
        strain = np.bincount(span, excess)[span] / wanted
        self._springs = self._most_tension[span] / (np.maximum(strain, _GIVE) * rest)
        force = tension + self._springs * excess
        tension = np.where(tension < self._most_tension[span], tension, np.maximum(force, tension))
        # Compression could make the model indefinite. It counts up to nearly Euler's buckling load, or to
        # what makes up for `Bending`, which overstates the cost of turning a bent stretch as a whole.
        bends = dot(nodes.bends, nodes.bends)
        bearable = np.maximum(0.8 * np.minimum(bends, layout.ahead(bends)), 0.95 * (np.pi / wanted) ** 2)
        sideways = np.maximum(tension, -bearable * nodes.values["rigidity"]) / nodes.lengths
        blocks = (self._springs - sideways) * directions[:, None] * directions + sideways * _IDENTITY
        model.add_edge_blocks(force * directions, blocks)

    def limited(self, nodes: Nodes, moves: Array, step: int) -> Array:
        layout, changes = nodes.layout, nodes.layout.ahead(moves) - moves
        stretching = dot(changes, nodes.directions)
        self._change = self._springs * (nodes.lengths - nodes.values["rest"] + stretching)
        needs = norm(changes) / (MOST_TURN * nodes.lengths) * layout.is_span
        if "room" in nodes.values:
            needs = np.maximum(needs, norm(moves) / nodes.values["room"])
        self._taken = 1 / np.maximum(layout.reduce(np.maximum, needs), 1)
        self._is_steady = abs(layout.reduce(np.add, stretching)) <= _LENGTH_CHANGE * lengths_of(nodes)
        return moves * layout.spread(self._taken)

    def moved(self, nodes: Nodes, moves: Array, step: int) -> Nodes:
        most, taken = self._most_tension[nodes.values["span"]], nodes.layout.spread(self._taken)
        tension = np.clip(nodes.values["tension"] + taken * self._change * nodes.layout.is_span, -most, most)
        return nodes.with_values(tension=tension, taken=taken)

    def is_met(self, nodes: Nodes, step: int) -> Array:
        return (self._taken == 1) & self._is_steady


def masses(nodes: Nodes) -> Array:
    """The length of cable that each node stands for."""
    halves = nodes.values["rest"] * nodes.layout.is_span / 2
    return halves + nodes.layout.behind(halves)
