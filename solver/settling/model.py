"""The quadratic model of the energy, whose minimum is one step of settling."""

from __future__ import annotations

import numpy as np

from ..numerics.banded import BlockBanded
from ..numerics.layout import Layout
from ..vectors import Array

# Each diagonal entry grows by this share, so that a motion which costs nothing is not singular.
RIDGE = 1e-13


class StepModel:
    """Terms add their gradients and Hessians to it, and it solves for the nodes' moves.

    A node moves along its `axes`, shaped (size, 3, n); without those, along x, y and z. Jacobians,
    gradients and blocks are by those `size` unknowns. No term may couple nodes more than `reach` apart.

    A *row* of a term belongs to a node, and involves k nodes in a run, the first of which is `first` steps
    from its own. Rows that would reach past the end of an open chain are left out.
    """

    def __init__(self, layout: Layout, reach: int, axes: Array | None = None) -> None:
        self.layout, self.axes = layout, axes
        self.size = 3 if axes is None else len(axes)
        # `bands[k, a, b, i]` couples unknown a of node i to unknown b of the k-th node after it.
        self.bands = np.zeros((reach + 1, self.size, self.size, layout.size))
        self.gradient = np.zeros((self.size, layout.size))
        self.moves = np.zeros((3, layout.size))  # the whole step, once it is solved

    def shifted(self, values: Array, steps: int) -> Array:
        """For each node, the value of the node so many steps further round its ring."""
        for _ in range(abs(steps)):
            values = self.layout.ahead(values) if steps > 0 else self.layout.behind(values)
        return values

    def on_axes(self, jacobian: Array, first: int = 0) -> Array:
        """A Jacobian by x, y and z, shaped (k, 3, n), as one by the unknowns."""
        if self.axes is None:
            return jacobian
        return np.array(
            [
                np.einsum("acn,cn->an", self.shifted(self.axes, first + k), each)
                for k, each in enumerate(jacobian)
            ]
        )

    def add_squares(self, residual: Array, jacobian: Array, weight: Array | float, first: int = 0) -> None:
        """Adds ½ weight · (residual + jacobian · moves)² for each row. `jacobian` is shaped (k, size, n)."""
        weighted = jacobian * (weight * self.has_row(len(jacobian), first))
        for k, own in enumerate(weighted):
            self.gradient += self.shifted(own * residual, -first - k)
            products = own[None, :, None] * jacobian[k:, None]
            self.bands[: len(products)] += self.shifted(products, -first - k)

    def add_vector_squares(
        self, residual: Array, factors: Array, weight: Array | float, first: int = 0
    ) -> None:
        """Adds ½ weight · |residual + Σ factor · move|². The shapes are (3, n) and (k, n) or (k, 1)."""
        weighted = factors * (weight * self.has_row(len(factors), first))
        couplings, pull = np.zeros((len(factors), self.layout.size)), np.zeros(residual.shape)
        for k, own in enumerate(weighted):
            pull += self.shifted(own * residual, -first - k)
            couplings[: len(factors) - k] += self.shifted(own * factors[k:], -first - k)
        self.gradient += self.on_axes(pull[None])[0]
        for k, coupling in enumerate(couplings):
            if self.axes is None:
                self.bands[k, [0, 1, 2], [0, 1, 2]] += coupling
            else:
                self.bands[k] += coupling * np.einsum("acn,bcn->abn", self.axes, self.shifted(self.axes, k))

    def add_edge_blocks(self, gradient: Array, blocks: Array) -> None:
        """For an energy of each edge's vector: its gradient (size, n) and Hessian (size, size, n) by that."""
        gradient, blocks = gradient * self.layout.is_span, blocks * self.layout.is_span
        self.gradient += self.layout.behind(gradient) - gradient
        self.bands[0] += blocks + self.layout.behind(blocks)
        self.bands[1] -= blocks

    def has_row(self, count: int, first: int) -> Array:
        """Masks the nodes whose row of `count` nodes lies within the chain."""
        inside = np.ones(self.layout.size, bool)
        for k in range(count - 1):
            inside &= self.shifted(self.layout.is_span, first + k)
        return inside

    def solve(self, held: Array, system: BlockBanded | None = None) -> Array:
        """The moves, shaped (3, n), that minimise the model while the masked nodes stay."""
        free, diagonal = ~held, np.arange(self.size)
        bands = (
            self.bands
            * np.array([free & self.shifted(free, k) for k in range(len(self.bands))])[:, None, None]
        )
        entries = bands[0, diagonal, diagonal]
        bands[0, diagonal, diagonal] = np.where(entries == 0, 1, entries * (1 + RIDGE))
        system = system or BlockBanded(self.layout, self.size, len(bands) - 1)
        amounts = system.solve(bands, -self.gradient * free)
        self.moves = amounts if self.axes is None else np.einsum("an,acn->cn", amounts, self.axes)
        return self.moves
