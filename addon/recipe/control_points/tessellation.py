"""The points that Blender draws a curve through, and the frames that it gives them.

Its tangents bisect the drawn polyline, so the frames depend on the resolution.
"""

from functools import cached_property

import numpy as np

from ....solver.toolkit import (
    Layout,
    as_control,
    carried_normals,
    derivative,
    in_blocks,
    positions,
    rolled,
    upright,
    value,
)
from ....solver.vectors import Array, norm, pick, unit

# Blender extrudes along a curve's normal. This much more tilt turns that strip to face where the normal was.
QUARTER = np.pi / 2


class Tessellation:
    """Samples in order from each spline's first joint: sample i lies at `t[i]` in `segment[i]`."""

    def __init__(self, segments: Array, splines: Layout, resolution: Array, is_nurbs: bool) -> None:
        """`splines` lays out the segments, and `resolution` has one value for each spline."""
        degree, closed = segments.shape[1] - 1, splines.closed
        self.steps = resolution * (degree if is_nurbs else 1)
        self.layout = layout = Layout(splines.counts * self.steps + (~closed & (not is_nurbs)), closed)
        along = (
            positions(layout.counts) * layout.spread(splines.counts) / layout.spread(layout.counts - ~closed)
        )
        index = np.minimum(along.astype(int), layout.spread(splines.counts - 1))
        self.segment, self.t = layout.spread(splines.first) + index, along - index
        self._control, self._is_nurbs = as_control(segments), is_nurbs

    @cached_property
    def points(self) -> Array:
        return self.derivatives(0)

    @cached_property
    def tangents(self) -> Array:
        layout = self.layout
        ahead = unit(layout.ahead(self.points) - self.points)
        between = ahead + layout.behind(ahead)
        own = np.flatnonzero(layout.is_end | (norm(between) < 1e-6))
        between[:, own] = self.derivatives(1, own)
        return unit(between)

    def derivatives(self, order: int, samples: Array | slice = slice(None)) -> Array:
        """The curve's own, by its parameter."""
        start = self._control[0]
        control = derivative(self._control - start, order)

        def measure(segment: Array, t: Array) -> Array:
            return value(pick(control, segment), t) + (0 if order else pick(start, segment))

        return in_blocks(measure, self.segment[samples], self.t[samples])

    def keys(self, keys: Array, spans: Array) -> Array:
        """Each sample's, if segment i runs from `keys[spans[i]]` to the next key."""
        low = keys[spans]
        return low[self.segment] + self.t * (keys[spans + 1] - low)[self.segment]

    def normals(self, twist: str) -> Array:
        """Before any tilt, for Blender's twist method "Z_UP" or "MINIMUM".

        Minimum starts upright. Round a closed spline it starts at the last point drawn, and spreads what is
        left over by count. A closed Bézier is drawn from its last control point.
        """
        layout = self.layout
        if twist == "Z_UP":
            return upright(self.tangents)
        back = layout.closed * (1 + self.steps * (not self._is_nurbs))
        index, counts = positions(layout.counts), layout.spread(layout.counts)
        order = layout.spread(layout.first) + (index - layout.spread(back)) % counts
        tangents, normals = pick(self.tangents, order), np.empty((3, layout.size))
        carried, gap = carried_normals(layout, tangents)
        normals[:, order] = rolled(carried, tangents, layout.spread(gap) * (index + 1) / counts)
        return normals
