"""Keeps a flat chain in its plane."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...vectors import Array, cross, dot, norm, pick, unit
from ..bending import curvatures
from ..nodes import Nodes

# A chain this thin, against its size, is flat.
FLAT = 1e-5
# A turn within this of half a circle, in radians, has no side of its own.
STRAIGHT_BACK = 1e-3


class ChainPlanes:
    """The plane that each chain lies in, or nearest to."""

    def __init__(self, nodes: Nodes, keeps_flat: bool) -> None:
        layout = nodes.layout
        offsets = nodes.points - layout.spread(pick(nodes.points, layout.first))
        moments = layout.reduce(np.add, offsets[:, None] * offsets).T
        # A straight line lies in many planes, and takes the most level one.
        moments += np.diag([2e-12, 1e-12, 0]) * np.trace(moments.T)[:, None, None]
        self.normal = np.linalg.eigh(moments)[1][..., 0].T
        heights = abs(dot(offsets, layout.spread(self.normal)))
        self.is_flat = layout.reduce(np.maximum, heights) <= FLAT * layout.reduce(np.maximum, norm(offsets))
        self.is_flat &= keeps_flat

    def axes(self, nodes: Nodes) -> Array:
        """Square to the chain: within its plane if it is flat, and else both ways."""
        tangents, is_flat = nodes.tangents, nodes.of_chain(self.is_flat)
        other = np.eye(3)[:, abs(tangents).argmin(axis=0)]
        side = unit(cross(np.where(is_flat, nodes.of_chain(self.normal), other), tangents))
        return side[None] if is_flat.all() else np.array([side, cross(tangents, side) * ~is_flat])

    def opened(self, nodes: Nodes) -> Nodes:
        """With the two sides drawn a little apart in each chain that turns straight back on itself."""
        layout = nodes.layout
        turns_back = layout.reduce(np.maximum, curvatures(nodes) * nodes.widths) > np.pi - STRAIGHT_BACK
        aside = cross(nodes.directions, nodes.of_chain(self.normal)) * nodes.widths
        return replace(nodes, points=nodes.points + aside * (layout.spread(turns_back) & ~nodes.pinned))
