"""The places along curves at which a cross-section is set."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..finishing.frames import roll_between, rolled, running, upright, wrapped
from ..numerics.layout import Layout, positions
from ..vectors import TINY, Array, across, dot, norm, pick, unit

# A corner that turns by more than this shades as a crease.
CREASE = np.radians(30)
# Directions whose sum is shorter than this double back, and have no bisector.
_REVERSAL = 1e-6


@dataclass(frozen=True)
class Rings:
    """A frame and a scale at each slot. A step leads from one slot to the next."""

    layout: Layout
    points: Array  # (3, n)
    tangents: Array  # (3, n) unit vectors; at a corner, the bisector
    kinks: Array  # (3, n) the leaving direction less the arriving one; zero where the curve is smooth
    normals: Array  # (3, n) the section's y axis. Its x axis is tangent × normal
    radii: Array  # (n,) what the section is scaled by

    @staticmethod
    def through(layout: Layout, points: Array, arriving: Array, leaving: Array, radii: Array) -> Rings:
        """Rings whose normals start upright and turn as little as they can."""
        tangents, kinks = bisected(arriving, leaving)
        return Rings(layout, points, tangents, kinks, upright(tangents), radii).untwisted()

    @cached_property
    def steps(self) -> Array:
        """From each point to the next; zero at an open end."""
        return (self.layout.ahead(self.points) - self.points) * self.layout.is_span

    @cached_property
    def lengths(self) -> Array:
        return norm(self.steps)

    @cached_property
    def along(self) -> Array:
        """The length before each slot, over all paths, and then the whole length."""
        return np.append(0, self.lengths.cumsum())

    @cached_property
    def half_cosines(self) -> Array:
        """The cosine of half the turn at each slot."""
        return np.sqrt(np.maximum(1 - dot(self.kinks, self.kinks) / 4, 0))

    @cached_property
    def arriving(self) -> Array:
        return self.half_cosines * self.tangents - self.kinks / 2

    @cached_property
    def leaving(self) -> Array:
        return self.half_cosines * self.tangents + self.kinks / 2

    @property
    def is_crease(self) -> Array:
        return self.half_cosines < np.cos(CREASE / 2)

    @cached_property
    def step_normals(self) -> tuple[Array, Array]:
        """At the start and at the end of each step: at a corner, the ring's normal turned onto the leg."""
        corners = np.flatnonzero(self.kinks.any(axis=0))
        starts, ends = self.normals.copy(), self.normals.copy()
        normals, tangents = pick(self.normals, corners), pick(self.tangents, corners)
        middle, aside = self.half_cosines[corners] * tangents, pick(self.kinks, corners) / 2
        starts[:, corners] = _carried(normals, tangents, middle + aside)
        ends[:, corners] = _carried(normals, tangents, middle - aside)
        return starts, self.layout.ahead(ends)

    @cached_property
    def twists(self) -> Array:
        """The angle by which the normal rolls in each step."""
        (starts, ends), arriving = self.step_normals, self.layout.ahead(self.arriving)
        return roll_between(_carried(starts, self.leaving, arriving), ends, arriving) * self.layout.is_span

    def take(self, slots: Array, layout: Layout) -> Rings:
        columns = (self.points, self.tangents, self.kinks, self.normals, self.radii)
        return Rings(layout, *(pick(column, slots) for column in columns))

    def only(self, paths: Array) -> Rings:
        """The masked paths."""
        slots = self.layout.spread(paths)
        return self if paths.all() else self.take(np.flatnonzero(slots), self.layout.keep(slots))

    def untwisted(self) -> Rings:
        """With rotation-minimising normals, from each path's first."""
        gaps = wrapped(self.layout.reduce(np.add, self.twists)) * self.layout.closed
        return replace(self, normals=self.carried_normals()).rolled_by(gaps)

    def carried_normals(self) -> Array:
        """Each path's first normal, carried along it with no roll. Round a closed path, they may not meet."""
        return rolled(self.normals, self.tangents, -running(self.layout, self.twists))

    def rolled_by(self, totals: Array) -> Rings:
        """With more roll over each path, which is put into its bends so that its straights do not twist."""
        if not totals.any():
            return self
        layout = self.layout
        turns = norm(layout.ahead(self.tangents) - self.tangents) * layout.is_span + TINY
        angles = running(layout, turns / layout.spread(layout.reduce(np.add, turns))) * layout.spread(totals)
        return replace(self, normals=rolled(self.normals, self.tangents, angles))

    def reversed(self, paths: Array) -> Rings:
        """With the masked paths running the other way. Their normals stay."""
        layout, back = self.layout, self.layout.spread(paths)
        slots = np.where(back, layout.spread(layout.last) - positions(layout.counts), np.arange(layout.size))
        turned = self.take(slots, layout)
        return replace(turned, tangents=np.where(back, -turned.tangents, turned.tangents))

    def layout_at(self, places: Array) -> Layout:
        """For sorted places: a slot's number, plus a share of its step. Each path needs at least one."""
        counts = np.diff(places.searchsorted(self.layout.last + 1), prepend=0)
        return Layout(counts, self.layout.closed)

    def at(self, places: Array) -> Rings:
        """Rings at these places, on the straight steps between the present ones."""
        slots = places.astype(np.intp)
        shares, found = places - slots, self.take(slots, self.layout_at(places))
        inside = np.flatnonzero(shares)
        here, shares = slots[inside], shares[inside]
        starts, ends = self.step_normals
        points, tangents, radii = self._inside(here, shares)
        blend = (1 - shares) * pick(starts, here) + shares * pick(ends, here)
        found.points[:, inside], found.tangents[:, inside], found.radii[inside] = points, tangents, radii
        found.kinks[:, inside], found.normals[:, inside] = 0, unit(across(blend, tangents))
        return found

    def _inside(self, slots: Array, shares: Array) -> tuple[Array, Array, Array]:
        """The points, tangents and radii at these shares of the slots' steps."""
        steps, radii = pick(self.steps, slots), self.radii[slots]
        gains = self.radii[self.layout.next[slots]] - radii
        return pick(self.points, slots) + shares * steps, unit(steps), radii + shares * gains


def _carried(normals: Array, tangents: Array, onto: Array) -> Array:
    """Turned by the least rotation that takes each tangent onto the other."""
    return normals - (tangents + onto) * (dot(normals, onto) / np.maximum(1 + dot(tangents, onto), 1e-12))


def bisected(arriving: Array, leaving: Array) -> tuple[Array, Array]:
    """The tangents and the kinks of `Rings`. Where a path doubles back, its ring is square to both legs."""
    between = arriving + leaving
    has_bisector = norm(between) > _REVERSAL
    tangents = unit(np.where(has_bisector, between, leaving))
    tangents[2, ~tangents.any(axis=0)] = 1  # a path of no length has no direction of its own
    return tangents, (leaving - arriving) * has_bisector
