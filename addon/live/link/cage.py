"""Tells which edges a Subdivision modifier cut, so that a path is the same at any level. Needs no Blender.

Blender keeps the cage's vertices first, then numbers the cuts and the pieces of its edges one edge at a time.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ....solver.toolkit import Routes, edge_keys
from ....solver.vectors import Array
from ...recipe.geometry import Geometry


@dataclass(frozen=True)
class SubdivisionCage:
    geometry: Geometry  # its vertices are where subdividing has moved them
    chains: Array  # (e, pieces + 1) the subdivided mesh's vertices along each of its edges

    @classmethod
    def of(cls, geometry: Geometry, modifiers: int) -> Self:
        """From under that many Subdivisions. A mesh that they left uncut is its own cage."""
        count, chains = len(geometry.positions), geometry.edges
        for _ in range(modifiers):
            if (coarser := _chains(chains[:, [0, -1]])) is None:
                break
            pieces = chains[: coarser[:, 1:].size, :-1].reshape(len(coarser), -1)
            count, chains = coarser[0, 1], np.column_stack([pieces, coarser[:, -1]])
        return cls(Geometry(geometry.positions[:count], chains[:, [0, -1]]), chains)

    @property
    def is_cut(self) -> bool:
        return self.chains.shape[1] > 2

    def coarse(self, routes: Routes) -> Routes | None:
        """Paths in the subdivided mesh as paths in the cage, if they keep to its vertices and whole edges."""
        own = routes.vertices < len(self.geometry.positions)
        offsets = np.concatenate([[0], np.cumsum(own)])[routes.offsets]
        coarse = Routes(routes.vertices[own], offsets, routes.closed)
        return coarse if np.array_equal(self.fine(coarse).vertices, routes.vertices) else None

    def fine(self, routes: Routes) -> Routes:
        """Paths in the cage as paths in the subdivided mesh. A step that is no edge stays one step."""
        if not self.is_cut:
            return routes
        keys, steps = edge_keys(self.geometry.edges), routes.edges()
        order = np.argsort(keys)
        found = order[np.searchsorted(keys, edge_keys(steps), sorter=order) % len(keys)]
        chains = self.chains[found]
        chains = np.where(chains[:, :1] == steps[:, :1], chains, chains[:, ::-1])
        has_step = np.ones(len(routes.vertices), bool)
        has_step[routes.offsets[1:][~routes.closed & (routes.counts > 0)] - 1] = False
        rows = np.full((len(has_step), chains.shape[1] - 1), -1)
        rows[:, 0] = routes.vertices
        rows[has_step, 1:] = np.where((keys[found] == edge_keys(steps))[:, None], chains[:, 1:-1], -1)
        offsets = np.concatenate([[0], np.cumsum((rows >= 0).sum(axis=1))])[routes.offsets]
        return Routes(rows[rows >= 0], offsets, routes.closed)


def _chains(edges: Array) -> Array | None:
    """The vertices along each edge that one Subdivision cut, or None if these edges do not show one."""
    if not len(edges):
        return None
    count = edges[0, 1]
    pieces = int(np.argmax(edges[:, 1] < count)) + 1
    if pieces < 2:
        return None
    blocks = edges[: len(edges) // pieces * pieces].reshape(-1, pieces, 2)
    chains = np.column_stack([blocks[:, :, 0], blocks[:, -1, 1]])
    cuts = count + np.arange(len(blocks) * (pieces - 1)).reshape(-1, pieces - 1)
    is_cut = ((chains[:, 1:-1] == cuts) & (blocks[:, :-1, 1] == cuts)).all(axis=1)
    is_cut &= (chains[:, [0, -1]] < count).all(axis=1)
    return chains[: np.argmin(np.append(is_cut, False))] if is_cut[0] else None
