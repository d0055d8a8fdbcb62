"""Checked paths, and the geometry of their chords."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import FitError
from ..numerics.layout import Layout, some
from ..vectors import Array, cross, dot, norm, pick


@dataclass(frozen=True)
class Polyline:
    """A batch of paths whose neighbouring points differ. Arrays have one column per slot of `layout`."""

    layout: Layout
    points: Array
    noise: Array  # how far rounding may have moved the point
    owner: Array  # the index of the caller's path
    vertex: Array  # the index of the point in the caller's path
    tangents: Array | None = None  # unit, or zero where none is given
    curvatures: Array | None = None  # NaN where none is given

    @cached_property
    def steps(self) -> Array:
        """The vector along each chord; zero where an open path ends."""
        steps = self.layout.ahead(self.points)
        steps -= self.points
        steps[:, self.layout.ends] = 0
        return steps

    @cached_property
    def chords(self) -> Array:
        """The length of each chord; the last one again where an open path ends."""
        chords = norm(self.steps)
        chords[self.layout.ends] = chords[self.layout.ends - 1]
        return chords

    @cached_property
    def chords_in(self) -> Array:
        return self.layout.behind(self.chords)

    @cached_property
    def along(self) -> Array:
        """The direction of the chord that leaves each vertex; zero where there is none."""
        return self.steps / self.chords

    @cached_property
    def along_in(self) -> Array:
        return self.layout.behind(self.along)

    @cached_property
    def turns(self) -> Array:
        """The axis of the turn at each vertex, as long as its sine."""
        return cross(self.along_in, self.along)

    @cached_property
    def sines(self) -> Array:
        return norm(self.turns)

    @cached_property
    def cosines(self) -> Array:
        return dot(self.along_in, self.along)

    @cached_property
    def blur(self) -> Array:
        """The most that rounding can have added to the sine of each turn."""
        return (self.noise + self.noise) * (np.reciprocal(self.chords) + np.reciprocal(self.chords_in))

    @cached_property
    def has_tangent(self) -> Array:
        return np.zeros(self.layout.size, bool) if self.tangents is None else self.tangents.any(axis=0)

    def take(self, slots: Array, layout: Layout) -> Polyline:
        """The given slots, as the paths of another layout."""
        given = (None if x is None else pick(x, slots) for x in (self.tangents, self.curvatures))
        columns = (pick(x, slots) for x in (self.points, self.noise, self.owner, self.vertex))
        return Polyline(layout, *columns, *given)

    def refuse(self, mask: Array, argument: str, rule: str) -> None:
        """Raises for the first masked slot, if there is one."""
        if some(mask):
            slot = mask.argmax()
            raise FitError(argument, rule, int(self.vertex[slot]), int(self.owner[slot]))
