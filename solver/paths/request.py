"""A checked call to the solver."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..vectors import Array
from .polyline import Polyline


@dataclass(frozen=True)
class FitRequest:
    """What the caller asked for. Numbers are one per path, and NaN where none was given."""

    paths: Polyline
    corners: Array  # one per slot
    corner_angle: Array
    straight_ratio: Array
    tolerance: Array
    counts: Array  # of the points as given
    spans: Array  # and of the spans between those
    merged: tuple[Array, Array]  # the path and the index of each doubled point
    anchors: Array  # one per slot: whether a fit within a tolerance must keep close to it

    def select(self, chosen: Array) -> FitRequest:
        """The masked paths alone."""
        if chosen.all():
            return self
        slots = np.flatnonzero(self.paths.layout.spread(chosen))
        path, vertex = self.merged
        return FitRequest(
            self.paths.take(slots, self.paths.layout.select(slots)),
            self.corners[slots],
            self.corner_angle[chosen],
            self.straight_ratio[chosen],
            self.tolerance[chosen],
            self.counts[chosen],
            self.spans[chosen],
            ((np.cumsum(chosen) - 1)[path[chosen[path]]], vertex[chosen[path]]),
            self.anchors[slots],
        )

    def stations(self, slots: Array, shares: Array | None) -> tuple[Array, Array]:
        """Places along the edges at `slots`, in the caller's vertex indices; and where each path ends."""
        layout, vertex = self.paths.layout, self.paths.vertex.astype(float)
        ends = np.where(layout.closed, self.spans, vertex[layout.last])
        if shares is None:
            return vertex[slots], ends
        following = layout.ahead(vertex)
        following[layout.last] = ends
        return vertex[slots] + shares * (following - vertex)[slots], ends
