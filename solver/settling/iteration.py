"""The one loop of settling: Gauss-Newton or Newton steps on the sum of some terms."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..numerics.banded import BlockBanded
from ..vectors import TINY, Array, norm
from .model import StepModel
from .nodes import Nodes, joined

# In one step no edge turns by more than this, in radians: the model is linear in the turn.
MOST_TURN = 0.4


class Term:
    """A part of the energy, or a constraint. Each hook but `add` is optional.

    Chains drop out as they settle. So a term keeps what it knows of each node in `Nodes.values`, and looks
    up what it knows of each chain with `Nodes.of_chain`.
    """

    reach = 0  # how many steps apart the nodes are that it couples

    def add(self, nodes: Nodes, model: StepModel, step: int) -> None:
        """Adds its gradient and Hessian. `step` counts from zero."""
        raise NotImplementedError

    def limited(self, nodes: Nodes, moves: Array, step: int) -> Array:
        """The (3, n) moves, shortened where they would go too far."""
        return moves

    def moved(self, nodes: Nodes, moves: Array, step: int) -> Nodes:
        """Called once the nodes have moved: to project or resample them, or to update multipliers."""
        return nodes

    def is_met(self, nodes: Nodes, step: int) -> Array | bool:
        """For each chain, whether the term would let it stop."""
        return True


class Settled(NamedTuple):
    nodes: Nodes
    converged: Array  # one per chain
    unrest: Array  # one per chain: the station at which its last step was longest


def iterate(
    nodes: Nodes,
    terms: Sequence[Term],
    rest: Array,
    most_steps: int,
    axes: Callable[[Nodes], Array] | None = None,
    most_turn: float = MOST_TURN,
) -> Settled:
    """Steps until every term is met and no node moves by more than `rest`, which is indexed by `chain`.

    `axes` gives the directions in which nodes may move, as for `StepModel`. Each chain stops by itself, so
    its result does not depend on the others.
    """
    reach, numbers = max(1, *(term.reach for term in terms)), nodes.chain
    converged, unrest = np.zeros(len(numbers), bool), np.zeros(len(numbers))
    finished: list[Nodes] = []
    pattern = system = None
    for step in range(most_steps):
        layout = nodes.layout
        model = StepModel(layout, reach, axes(nodes) if axes else None)
        for term in terms:
            term.add(nodes, model, step)
        if pattern is None or not np.array_equal(pattern, layout.counts):
            pattern, system = layout.counts, BlockBanded(layout, model.size, reach)
        moves = model.solve(nodes.pinned, system)
        sound = layout.reduce(np.logical_and, np.isfinite(moves).all(axis=0))
        moves = np.where(layout.spread(sound), moves, 0)
        turn = layout.reduce(np.maximum, norm(layout.ahead(moves) - moves) / nodes.lengths * layout.is_span)
        moves *= layout.spread(np.minimum(1, most_turn / (turn + TINY)))
        for term in terms:
            moves = term.limited(nodes, moves, step)

        sizes, own = norm(moves), np.searchsorted(numbers, nodes.chain)
        longest = layout.argmax(sizes)
        done = sound & (sizes[longest] <= rest[nodes.chain]) & (turn <= most_turn)
        unrest[own] = nodes.stations[longest]
        nodes = replace(nodes, points=nodes.points + moves)
        for term in terms:
            nodes = term.moved(nodes, moves, step)
        if done.any():
            for term in terms:
                done &= term.is_met(nodes, step)
        converged[own] = done
        if done.all():
            break
        if done.any():
            finished.append(nodes.select(done))
            nodes = nodes.select(~done)
    return Settled(joined([*finished, nodes]), converged, unrest)
