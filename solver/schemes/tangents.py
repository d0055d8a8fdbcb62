"""Tangents for the schemes that take a span's shape from its two tangents alone.

Fair's tangents are accurate, but lean on its unequal handles. Near an inflection one may lie outside the
wedge between its chords, or far closer to the chord than its partner. Here they can give way.
"""

from __future__ import annotations

import numpy as np

from ..judging.notes import Finding, Kind
from ..paths.pieces import Pieces
from ..vectors import TINY, Array, across, angle, between, cross, dot, mirrored, norm, pick, triple, unit
from .fair.rounds import fair

# The bisector of its chords always agrees with the path. A tangent reaches it in this many equal steps.
STEPS = 4
# A tangent that gives way can trouble the next span, so this many rounds are allowed.
ROUNDS = 3 * STEPS
# A span is lopsided when one tangent leaves the chord more than this many times as steeply as the other.
LOPSIDED = 2.75
# One that is this many times as steep is too far from the other for any speeds to keep the span convex.
EXTREME = 100
# Sines and cosines must differ by this much, so that rounding does not decide for paths on a grid.
TIE = 1e-9
# A tangent that moves by less than this has only been rounded.
STILL = 1e-12
# A span must pass LOPSIDED by this factor, so that one which was just set to it is left alone.
MARGIN = 1.01


class Tangents:
    """Fair's tangents, and ways to move those that are not pinned. Spans are given as sorted slots."""

    def __init__(self, pieces: Pieces, preserve_shape: bool = True) -> None:
        self.pieces = pieces
        self.findings: list[Finding] = []
        self.vectors = pieces.pins
        if not pieces.pinned.all():
            faired = fair(pieces, preserve_shape=preserve_shape)
            self.vectors = faired.tangents
            self.findings = [finding for finding in faired.findings if finding.kind is Kind.ITERATION_CAP]
        self._steps_left = np.full(len(pieces.pinned), STEPS, np.int8)

    def agree(self, spans: Array) -> Array:
        """Moves tangents until these spans turn and twist as the path does. Returns those that changed."""
        changed = [spans[:0]]
        for _ in range(ROUNDS):
            spans = spans[self._disagree(spans)]
            if not len(spans):
                break
            spans = self._toward_bisectors(np.union1d(spans, self.pieces.paths.layout.next[spans]))
            changed.append(spans)
        else:
            left = spans[self._disagree(spans)]
            self.findings.append(
                Finding(Kind.ITERATION_CAP, left, f"tangents not settled after {ROUNDS} steps")
            )
        return np.unique(np.concatenate(changed))

    def give_way(self, spans: Array) -> Array:
        """Eases spans whose tangents agree with the path but are hard to meet. Returns those changed."""
        paths, layout = self.pieces.paths, self.pieces.paths.layout
        following = layout.next[spans]
        slots, chords = np.concatenate([spans, following]), pick(paths.along, np.tile(spans, 2))
        present = pick(self.vectors, slots)
        sideways = across(present, chords)
        own = norm(sideways)
        other = np.roll(own, len(spans))
        steep, shallow = own > MARGIN * LOPSIDED * other, other > MARGIN * LOPSIDED * own
        # Sines say nothing of a tangent that points backward.
        forward = dot(present, chords) > TIE
        forward &= np.roll(forward, len(spans))
        steep &= forward & ~self.pieces.pinned[slots]
        shallow &= forward

        # The steep tangent of a lopsided span flattens, but never leaves its other span the more lopsided.
        beyond = np.concatenate([layout.previous[spans], layout.next[following]])
        far = norm(
            across(
                pick(self.vectors, beyond),
                pick(paths.along, np.concatenate([beyond[: len(spans)], following])),
            )
        )
        wanted = other * np.maximum(LOPSIDED, paths.sines[slots] / (other + far + TINY))
        flattened = unit(present - sideways * np.maximum(1 - wanted / (own + TINY), 0))
        moved, place = np.unique(slots[steep], return_inverse=True)
        self.vectors[:, moved] = unit(np.array([np.bincount(place, x[steep], len(moved)) for x in flattened]))
        widens = norm(across(self._bisectors(slots), chords)) > own + TIE
        rest = np.setdiff1d(slots[~shallow | widens], moved)
        changed = np.union1d(self._beside(moved), self._toward_bisectors(rest))
        return np.union1d(changed, self.agree(changed))

    def flatten(self, spans: Array) -> Array:
        """Turns the steeper tangent of each span as near its chord as the other, whatever that does beyond.

        Returns the spans that changed.
        """
        paths = self.pieces.paths
        ends, chords = np.array([spans, paths.layout.next[spans]]), pick(paths.along, spans)
        angles = np.array([angle(pick(self.vectors, slots), chords) for slots in ends])
        slots, steep, shallow = np.where(angles[0] > angles[1], *ends), angles.max(axis=0), angles.min(axis=0)
        # A tangent that two spans ask for would have to follow both.
        moves = (steep > EXTREME * shallow) & ~self.pieces.pinned[slots] & (np.bincount(slots)[slots] == 1)
        flat = between(chords, pick(self.vectors, slots), steep, shallow)
        self.vectors[:, slots[moves]] = flat[:, moves]
        return self._beside(slots[moves])

    def _disagree(self, spans: Array) -> Array:
        paths, shape = self.pieces.paths, self.pieces.shape
        following = paths.layout.next[spans]
        start, chord, end = pick(self.vectors, spans), pick(paths.along, spans), pick(self.vectors, following)
        leaving = cross(start, chord)
        wrong = dot(leaving, pick(shape.side_out, spans)) < 0
        wrong |= triple(chord, end, pick(shape.side_in, following)) < 0
        return (wrong | (dot(leaving, end) * shape.twist_sign[spans] < 0)) & ~self.pieces.straight[spans]

    def _toward_bisectors(self, slots: Array) -> Array:
        slots = slots[~self.pieces.pinned[slots]]
        present = pick(self.vectors, slots)
        goals = self._bisectors(slots)
        self.vectors[:, slots] = unit(present + (goals - present) / self._steps_left[slots])
        self._steps_left[slots] = np.maximum(self._steps_left[slots] - 1, 1)
        return self._beside(slots[norm(goals - present) > STILL])

    def _bisectors(self, slots: Array) -> Array:
        """A free end has none, and takes its neighbour's tangent mirrored in the chord."""
        paths, layout = self.pieces.paths, self.pieces.paths.layout
        goals = unit(pick(paths.along_in, slots) + pick(paths.along, slots))
        ends = np.flatnonzero(layout.is_end[slots])
        neighbours = pick(self.vectors, slots[ends] + np.where(layout.is_span[slots[ends]], 1, -1))
        goals[:, ends] = mirrored(neighbours, goals[:, ends])
        return goals

    def _beside(self, slots: Array) -> Array:
        layout = self.pieces.paths.layout
        spans = np.union1d(slots, layout.previous[slots])
        return spans[layout.is_span[spans]]
