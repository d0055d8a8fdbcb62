"""Many world-space Bézier chains of one degree, in one set of arrays."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import pairwise

import numpy as np

from ....solver.toolkit import FLOAT32_NOISE, Layout, float32_noise
from ....solver.vectors import Array, pick

FAR = 1000  # times its size from the origin, float32 leaves a curve too few digits to have a shape


def extents(segments: Array, counts: Array) -> tuple[Array, Array]:
    """For each chain, its largest coordinate from the origin, and from its own start."""
    first = np.cumsum(counts) - counts
    reach, size = (
        np.maximum.reduceat(np.abs(points).ravel(), first * segments[0].size)
        for points in (segments, segments - np.repeat(segments[first, :1], counts, 0))
    )
    return reach, size


@dataclass(frozen=True)
class Chains:
    """A joint is an end of a segment. A vertex is a joint on the path that the curve is judged against."""

    segments: Array  # (m, degree + 1, 3), chain after chain
    at_vertex: Array  # (m,) whether the segment starts at a vertex; each chain's first does
    counts: Array  # (k,) segments in each chain, at least one
    closed: Array  # (k,)
    noise: Array  # (k,) how far rounding may have moved a control point

    @staticmethod
    def join(parts: Sequence[Chains]) -> Chains:
        """The chains of all the parts, which have one degree."""
        if len(parts) == 1:
            return parts[0]
        return Chains(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(Chains)))

    @staticmethod
    def of(curves: Sequence[Array], closed: Sequence[bool]) -> Chains:
        """Bare segment arrays of one degree, trusted as far as float32 would be, if they could be that."""
        segments = np.concatenate(curves)
        layout = Layout(np.array([len(curve) for curve in curves]), np.array(closed))
        reach, size = extents(segments, layout.counts)
        single = float32_noise(layout, segments[:, 0].T) > 0
        noise = FLOAT32_NOISE * np.where(single | (reach < FAR * size), reach, size + FLOAT32_NOISE * reach)
        return Chains(segments, np.ones(len(segments), bool), layout.counts, layout.closed, noise)

    def blocks(self, size: int) -> Iterator[Chains]:
        """Runs of whole chains, with about `size` segments in each."""
        first = self.layout.first
        cuts = [0, *(np.flatnonzero(np.diff(first // size)) + 1), len(first)]
        if len(cuts) == 2:
            yield self
            return
        for start, stop in pairwise(cuts):
            rows, own = slice(first[start], self.layout.last[stop - 1] + 1), slice(start, stop)
            yield Chains(
                self.segments[rows], self.at_vertex[rows], self.counts[own], self.closed[own], self.noise[own]
            )

    @property
    def degree(self) -> int:
        return self.segments.shape[1] - 1

    @cached_property
    def layout(self) -> Layout:
        """Where each chain lies among the segments."""
        return Layout(self.counts, self.closed)

    @cached_property
    def joints(self) -> ChainPoints:
        return self._points(np.ones(len(self.segments), bool))

    @cached_property
    def vertices(self) -> ChainPoints:
        return self.joints if self.at_vertex.all() else self._points(self.at_vertex)

    def _points(self, chosen: Array) -> ChainPoints:
        """The starts of the chosen segments, and the end of each open chain."""
        layout = self.layout.keep(chosen).joints()
        starts = np.flatnonzero(layout.is_span)
        points = np.empty((3, layout.size))
        points[:, starts] = self.segments[chosen, 0].T
        points[:, layout.ends] = self.segments[self.layout.ends, -1].T
        return ChainPoints(points, layout, starts[np.cumsum(chosen) - 1])


@dataclass(frozen=True)
class ChainPoints:
    """Points along the chains, laid out as the solver lays out paths."""

    points: Array  # (3, n)
    layout: Layout
    of_segment: Array  # (m,) the point at or before the start of each segment

    def window(self, slots: Array, offset: Array | int, stride: int, size: int) -> list[Array]:
        """`size` points, `stride` apart, from `offset` past each slot; slid to stay on an open chain."""
        path = self.layout.path[slots]
        first, count, closed = self.layout.first[path], self.layout.counts[path], self.layout.closed[path]
        start = slots - first + offset
        start = np.where(closed, start, np.clip(start, 0, count - 1 - stride * (size - 1)))
        return [pick(self.points, first + (start + i * stride) % count) for i in range(size)]
