"""A curve in the making: one tangent and two handle lengths at each vertex."""

from __future__ import annotations

from dataclasses import dataclass, fields
from enum import IntEnum

from ...numerics.layout import Layout
from ...vectors import Array, pick


class Role(IntEnum):
    """What decides a vertex's tangent."""

    SMOOTH = 0  # equal curvature on both sides
    END = 1  # the curvature of its neighbour, carried on to a free end
    PINNED = 2  # the caller, or a straight
    # The rest are loose: they take a round tangent between their chords, and give up equal curvature.
    HAIRPIN = 3
    FLAT_EDGE = 4
    STUCK = 5


@dataclass
class Draft:
    """Arrays have one column per slot. The last six change as the solve goes on."""

    layout: Layout
    along: Array
    along_in: Array
    chords: Array
    chords_in: Array
    side_in: Array
    side_out: Array
    hand: Array
    end_ratio: Array  # the curvature at a free end, over that at its neighbour
    role: Array
    tangents: Array
    leaving: Array  # the natural length of the handle that leaves the vertex
    arriving: Array
    leaving_factor: Array  # and the share of it that is used
    arriving_factor: Array

    def window(self, slots: Array) -> Draft:
        """A copy of some slots. Those beside a gap get the wrong neighbour, and must be held still."""
        return Draft(
            self.layout.select(slots), *(pick(getattr(self, f.name), slots) for f in fields(self)[1:])
        )

    def update(self, slots: Array, window: Draft) -> None:
        for changing in fields(self)[-6:]:
            getattr(self, changing.name)[..., slots] = getattr(window, changing.name)

    @property
    def loose(self) -> Array:
        return self.role >= Role.HAIRPIN.value

    def has(self, role: Role) -> Array:
        return self.role == role.value

    def loosen(self, mask: Array, role: Role) -> None:
        self.role[mask & self.has(Role.SMOOTH)] = role.value

    def handles(self) -> tuple[Array, Array]:
        return self.leaving * self.leaving_factor, self.arriving * self.arriving_factor

    def arms(self, leaving: Array, arriving: Array) -> tuple[Array, Array]:
        """From the far handle before each vertex to the vertex, and from there to the far handle after it."""
        before = self.along_in * self.chords_in
        before -= self.layout.behind(self.tangents * leaving)
        after = self.along * self.chords
        after -= self.layout.ahead(self.tangents * arriving)
        return before, after

    def free_ends(self, among: Array) -> list[tuple[Array, int]]:
        """The free starts and the free ends in a mask, each with the step to its neighbour."""
        both = ((self.layout.starts, 1), (self.layout.ends, -1))
        free = among & self.has(Role.END)
        return [(slots[free[slots]], step) for slots, step in both if free[slots].any()]
