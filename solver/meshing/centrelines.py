"""Bézier curves with a tilt and a radius, and dense samples of them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from ..finishing.frames import rolled, upright, wrapped
from ..numerics.bezier import basis, derivative, value
from ..numerics.layout import Layout, positions
from ..paths.rounding import FLOAT32_NOISE
from ..vectors import Array, across, angle, dot, norm, pick, unit
from .rings import Rings, bisected

# A segment is straight if its control points keep within this share of its length, plus rounding, of a line.
_STRAIGHT = 2e-5
_SAMPLES_PER_FACET = 2
# A radius that is not linear along a segment is sampled at least this often.
_RADIUS_STEPS = 8
# Steps that still turn by this share of a facet are divided again, a few times: at a cusp they always do.
_COARSEST, _ROUNDS = 0.7, 4


@dataclass(frozen=True)
class Centrelines:
    """Chains of Bézier segments. `layout` has a slot for each segment."""

    layout: Layout
    control: Array  # (degree + 1, 3, m)
    tilts: Array  # (k, m) Bézier coefficients, of any degree, of the roll in radians
    radii: Array  # (k, m) likewise
    twist: Literal["MINIMUM", "Z_UP"] = "MINIMUM"  # the normals that the tilt is added to

    def with_length(self) -> tuple[Centrelines, Array]:
        """Without the segments that have no length or are not finite; and which chains remain."""
        numbers = np.vstack([self.control.reshape(-1, self.layout.size), self.tilts, self.radii])
        finite = self.layout.spread(self.layout.reduce(np.logical_and, np.isfinite(numbers).all(axis=0)))
        with np.errstate(invalid="ignore"):
            kept = finite & (self._leg_lengths.max(axis=0) > self._noise)
        if kept.all():
            return self, np.ones(len(self.layout.counts), bool)
        control, tilts, radii = (each.compress(kept, -1) for each in (self.control, self.tilts, self.radii))
        lines = Centrelines(self.layout.keep(kept), control, tilts, radii, self.twist)
        return lines, self.layout.reduce(np.logical_or, kept)

    @cached_property
    def is_straight(self) -> Array:
        offsets = (self.control - self.control[0]).swapaxes(0, 1)
        aside = norm(across(offsets, self._chords[:, None])).max(axis=0)
        length = norm(offsets[:, -1])
        return (aside <= _STRAIGHT * length + 2 * self._noise) & (length > self._noise)

    def points_at(self, segments: Array, t: Array) -> Array:
        return value(pick(self.control, segments), t)

    def tangents_at(self, segments: Array, t: Array) -> Array:
        tangents = unit(value(pick(self._velocity, segments), t))
        plain = np.flatnonzero((t == 0) | self.is_straight[segments] | ~tangents.any(axis=0))
        tangents[:, plain] = pick(self._end_tangents[0], segments[plain])
        last = np.flatnonzero(t == 1)
        tangents[:, last] = pick(self._end_tangents[1], segments[last])
        return tangents

    def sample(self, facet_angle: float, fewest: int = 1) -> DenseRings:
        """Frames so close that no step turns or twists by the angle: `fewest` or more in each segment."""
        segments, t, leaving = self._parameters(facet_angle, fewest)
        counts = np.diff(segments.searchsorted(self.layout.last + 1), prepend=0)
        layout = Layout(counts, self.layout.closed)
        tangents, kinks = leaving.copy(), np.zeros(leaving.shape)
        joints = np.flatnonzero((t == 0) & ~layout.is_end)
        arriving = pick(self._end_tangents[1], self.layout.previous[segments[joints]])
        tangents[:, joints], kinks[:, joints] = bisected(arriving, pick(leaving, joints))

        points, radii = self.points_at(segments, t), _scalars(self.radii, segments, t)
        samples = DenseRings(layout, points, tangents, kinks, upright(tangents), radii, self, segments, t)
        normals = samples.normals if self.twist == "Z_UP" else samples.carried_normals()
        tilts = _scalars(self.tilts, segments, t)
        samples = replace(samples, normals=rolled(normals, tangents, tilts) if tilts.any() else normals)
        if self.twist == "Z_UP" or not layout.closed.any():
            return samples
        # Round a closed chain, the last step rolls by its own tilt and by whatever fails to meet.
        own = self.tilts[-1, self.layout.last] - tilts[layout.last]
        gaps = wrapped(samples.twists[layout.last] - own) * layout.closed
        return replace(samples, normals=samples.rolled_by(gaps).normals)

    def _parameters(self, facet_angle: float, fewest: int) -> tuple[Array, Array, Array]:
        """Each sample's segment, its parameter, and the direction in which the curve leaves it."""
        step = facet_angle / _SAMPLES_PER_FACET
        bulges = abs(np.diff(self.radii, 2, axis=0)).max(axis=0, initial=0)
        swells = bulges > _STRAIGHT * abs(self.radii).max(axis=0)
        steps = np.maximum(np.ceil(self.angles / step), np.where(swells, _RADIUS_STEPS, 1))
        steps = np.maximum(steps, np.where(self.is_straight, fewest, max(fewest, 2)))
        counts = steps.astype(np.intp)
        counts[self.layout.ends] += 1
        segments = np.arange(len(counts)).repeat(counts)
        t = positions(counts) / steps[segments]
        tangents = self.tangents_at(segments, t)
        for _ in range(_ROUNDS):
            is_last = np.append(segments[1:] != segments[:-1], True)
            arriving = np.roll(tangents, -1, axis=1)
            arriving[:, is_last] = self._end_tangents[1]
            coarse = np.flatnonzero(dot(tangents, arriving) < np.cos(_COARSEST * facet_angle))
            if not len(coarse):
                break
            more = np.ceil(angle(pick(tangents, coarse), pick(arriving, coarse)) / step).astype(np.intp) - 1
            slots = coarse.repeat(more)
            widths = np.where(is_last, 1, np.roll(t, -1))[slots] - t[slots]
            added = t[slots] + widths * (positions(more) + 1) / (more + 1).repeat(more)
            tangents = np.insert(tangents, slots + 1, self.tangents_at(segments[slots], added), axis=1)
            segments, t = np.insert(segments, slots + 1, segments[slots]), np.insert(t, slots + 1, added)
        return segments, t, tangents

    @cached_property
    def angles(self) -> Array:
        """A bound on each segment's turn and twist, from the control polygons of its points and its tilt."""
        total, heading = np.zeros(self.layout.size), self._end_tangents[0]
        for leg, length in zip(self._velocity[1:], self._leg_lengths[1:], strict=True):
            onward = np.where(length > self._noise, leg, heading)
            total, heading = total + angle(heading, onward), onward
        twists = abs(np.diff(self.tilts, axis=0)).max(axis=0, initial=0) * (len(self.tilts) - 1)
        return np.maximum(total * ~self.is_straight, twists)

    @cached_property
    def _velocity(self) -> Array:
        return derivative(self.control)

    @cached_property
    def _leg_lengths(self) -> Array:
        return norm(np.diff(self.control, axis=0).swapaxes(0, 1))

    @cached_property
    def _chords(self) -> Array:
        return unit(self.control[-1] - self.control[0])

    @cached_property
    def _noise(self) -> Array:
        """How far rounding to float32 may have moved a control point."""
        return FLOAT32_NOISE * abs(self.control).max(axis=(0, 1))

    @cached_property
    def _end_tangents(self) -> tuple[Array, Array]:
        """Along the first and the last leg of each control polygon that has a length."""
        first = last = self._chords
        legs = list(zip(self._velocity, (self._leg_lengths > self._noise) & ~self.is_straight, strict=True))
        for (early, has_early), (late, has_late) in zip(legs[::-1], legs, strict=True):
            first, last = np.where(has_early, early, first), np.where(has_late, late, last)
        return unit(first), unit(last)


@dataclass(frozen=True)
class DenseRings(Rings):
    """Dense rings that know their curves, so that a ring between two of them lies on the curve too."""

    curves: Centrelines
    segments: Array  # (n,)
    t: Array  # (n,)

    @cached_property
    def is_straight(self) -> Array:
        """Of each step."""
        return self.curves.is_straight[self.segments]

    def reordered(self, slots: Array) -> DenseRings:
        rings = self.take(slots, self.layout)
        columns = (rings.points, rings.tangents, rings.kinks, rings.normals, rings.radii)
        return DenseRings(self.layout, *columns, self.curves, self.segments[slots], self.t[slots])

    def between(self, low: Array, high: Array) -> DenseRings:
        """The part of each path between two places. A closed path must keep all of itself."""
        layout, slots = self.layout, np.arange(self.layout.size)
        inner = slots[(slots > layout.spread(low)) & (slots < layout.spread(high))]
        places = np.sort(np.concatenate([low, inner, high]))
        rings, slots = self.at(places), places.astype(np.intp)
        rings.tangents[:, rings.layout.starts] = rings.leaving[:, rings.layout.starts]
        rings.tangents[:, rings.layout.ends] = rings.arriving[:, rings.layout.ends]
        normals, kinks = unit(across(rings.normals, rings.tangents)), rings.kinks * ~rings.layout.is_end
        columns = (rings.points, rings.tangents, kinks, normals, rings.radii)
        t = self._parameters(slots, places - slots)
        return DenseRings(rings.layout, *columns, self.curves, self.segments[slots], t)

    def _parameters(self, slots: Array, shares: Array) -> Array:
        here, there = self.t[slots], self.t[self.layout.next[slots]]
        return here + shares * (np.where(there > here, there, 1) - here)

    def _inside(self, slots: Array, shares: Array) -> tuple[Array, Array, Array]:
        segments, t = self.segments[slots], self._parameters(slots, shares)
        radii = self.radii[slots] * (1 - shares) + self.radii[self.layout.next[slots]] * shares
        return self.curves.points_at(segments, t), self.curves.tangents_at(segments, t), radii


def _scalars(coefficients: Array, segments: Array, t: Array) -> Array:
    if (coefficients == coefficients[0]).all():
        return coefficients[0, segments]
    return np.einsum("kn,kn->n", basis(len(coefficients) - 1, t), pick(coefficients, segments))
