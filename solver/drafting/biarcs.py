"""Flat cubics as lines and circular arcs that are tangent wherever the cubics are.

A biarc is two arcs that join two points with their tangents. Each smooth run takes the longest biarc that
fits, then the next, and all runs advance together. Points are complex numbers.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..numerics import bezier
from ..numerics.layout import Layout, positions
from ..vectors import TINY, Array
from .primitives import are_straight

_KINK = 1e-4  # tangents further apart, in radians, meet in a corner
_LONGEST_RUN = 256  # segments; longer runs are cut, so that their parts advance side by side
_BLOCK = 150  # runs at a time, which bounds the memory
_FEWEST_SAMPLES, _PER_SEGMENT = 24, 6  # at which a biarc is compared with the cubics during the search
_DENSER = (
    16  # times as many confirm it. If they find more, as at a tight bend, the search is repeated with them
)
_MARGIN = 0.96  # of the tolerance, since the distance between samples can exceed that at them
_SEARCHES = 6  # halvings of the gap between a length that fits and one that does not
_SHORTEST = 1e-7  # of a segment: a step this short is taken in any case, as at a cusp
_ONE_ARC, _LINE = 2e-5, 1e-7  # two arcs whose sweeps differ by less are one; one that turns by less is a line
_NO_LENGTH = 1e-100  # of the arc between two ends that meet; its square is still a float64
_WIDEST = 4.2  # radians in one biarc, so that a circle takes two
_MOST_BLUR = 0.01  # radians of a kink that rounding may excuse
# A segment is an arc if its handles are an arc's to the first share. It ends where the radius changes by the
# second.
_EVEN, _JUMP = 1e-3, 0.05
_CUSP, _SLIVER = (
    0.03,
    1e-4,
)  # in a segment's parameter: how near a stop it comes, and the least part to cut off
# Where curvature changes evenly, the error is a third as large if each tangent between two biarcs is turned
# back by an eighth of the sum of a biarc's end angles. The first of these shares that fits is taken.
_TILTS = (1 / 8, 1 / 16, 0)
# Where it does not, a biarc reaches further with its joint off the middle: at these shares of the way.
_SPLITS = (0.5, 0.4, 0.6, 0.28, 0.72)
_TRIALS = np.array([(tilt, split) for tilt in _TILTS for split in _SPLITS]).T


class ArcChain(NamedTuple):
    """n + 1 complex points, and the angle by which each of the n pieces turns to the left: 0 for a line."""

    points: Array
    sweeps: Array


class _Biarcs(NamedTuple):
    start: Array
    joint: Array
    end: Array
    first: Array  # the sweeps of the two arcs
    second: Array
    tilt: Array  # of the tangent at the end, from the curve's own


def tangent_arcs(chains: Sequence[Array], tolerance: float, noise: float = 0.0) -> list[ArcChain]:
    """Lines and arcs within `tolerance` of each chain of (m, 4) complex cubics, none of them a mere point.

    Corners stay corners, a segment within `noise` of its chord stays one line, and an arc keeps its radius.
    """
    cubics, counts = np.concatenate(chains), np.array([len(chain) for chain in chains])
    cubics, parent = _cut_at_cusps(cubics)
    layout = Layout(np.bincount(np.arange(len(chains)).repeat(counts)[parent]), np.zeros(len(chains), bool))
    straight = are_straight(np.stack([cubics.real, cubics.imag], axis=-1), min(noise, tolerance / 2))
    source = _SourceCubics(cubics, straight, noise)
    begins = (
        source.breaks | (positions(layout.counts) % _LONGEST_RUN == 0) | (np.diff(parent, prepend=-1) == 0)
    )
    firsts = np.flatnonzero(begins)
    curved = ~straight[firsts]
    runs = np.array([firsts, np.append(firsts[1:], len(cubics))])[:, curved]
    blocks = np.array_split(runs, runs.shape[1] // _BLOCK + 1, axis=1)
    starts, ends, *tilts = np.hstack([_cuts(source, low, high, tolerance) for low, high in blocks])

    start, joint, end, first, second, _ = source.biarcs(starts, ends, *tilts)
    allowed = (1 - _MARGIN) / 2 * tolerance / (abs(end - start) + TINY)
    uneven = 2 * abs(first * (1 - tilts[-1]) - second * tilts[-1])
    is_one, lines = uneven < np.minimum(_ONE_ARC, allowed), np.flatnonzero(straight)
    places = np.concatenate([lines, starts, ((starts + ends) / 2)[~is_one]])
    order = np.argsort(places, kind="stable")
    points = np.concatenate([cubics[lines, 0], start, joint[~is_one]])[order]
    sweeps = np.concatenate([np.zeros(len(lines)), first + second * is_one, second[~is_one]])[order]
    sweeps[np.abs(sweeps) < _LINE] = 0
    bounds = np.searchsorted(places[order], np.append(layout.first, layout.size)).tolist()
    return [
        ArcChain(np.append(points[low:high], chain[-1, -1]), sweeps[low:high])
        for chain, (low, high) in zip(chains, pairwise(bounds), strict=True)
    ]


def _cut_at_cusps(cubics: Array) -> tuple[Array, Array]:
    """Cut where a segment all but stops, as samples would miss the tip. Also gives each part's segment."""
    p, q, r = np.diff(cubics).T
    a, b = p - 2 * q + r, q - p  # the velocity is a t² + 2 b t + p, whose roots near the real line are cusps
    root = np.sqrt(b * b - a * p)
    far = -(b + np.where((b.conj() * root).real < 0, -root, root))
    with np.errstate(all="ignore"):
        roots = np.array([far / a, p / far])
    row, segment = np.nonzero((abs(roots.imag) < _CUSP) & (abs(roots.real - 0.5) < 0.5 - _SLIVER))
    places = np.sort(np.append(segment + roots.real[row, segment], np.arange(len(cubics))))
    places = places[np.diff(places, prepend=-1) > _SLIVER / 2]
    parent = places.astype(int)
    low, high = places - parent, np.minimum(np.append(places[1:], len(cubics)) - parent, 1)
    parts = bezier.split(bezier.split(cubics[parent].T, high)[0], low / high)[1].T
    parts[high == 1, 3] = cubics[parent[high == 1], 3]
    parts[high < 1, 3] = parts[low > 0, 0]
    return parts, parent


class _SourceCubics:
    """All the cubics end to end. A *place* is a segment's index plus the parameter in it."""

    def __init__(self, cubics: Array, straight: Array, noise: float) -> None:
        self.cubics, chords = cubics, cubics[:, 3] - cubics[:, 0]
        leaving = np.where(straight, chords, _first_leg(cubics, noise))
        arriving = np.where(straight, chords, -_first_leg(cubics[:, ::-1], noise))
        before, after_line = np.roll(arriving, 1), np.roll(straight, 1)
        # Where rounding alone parts two tangents, both sides take one: the line's, if there is a line.
        blur = noise / (abs(leaving) + TINY) + noise / (abs(before) + TINY)
        meets = cubics[:, 0] == np.roll(cubics[:, 3], 1)
        smooth = meets & (abs(np.angle(leaving * before.conj())) <= _KINK + np.minimum(blur, _MOST_BLUR))
        shared = np.where(straight, leaving, np.where(after_line, before, leaving + before))
        self.leaving, self.arriving = (
            np.where(smooth, shared, leaving),
            np.roll(np.where(smooth, shared, before), -1),
        )

        a, b = np.angle(leaving * chords.conj()), np.angle(arriving * chords.conj())
        handles = 1.5 * (abs(leaving) + abs(arriving)) * np.cos((b - a) / 4) ** 2  # of an arc, its chord
        is_arc = (abs(a + b) < _EVEN * abs(b - a)) & (abs(handles - abs(chords)) < _EVEN * abs(chords))
        bend = np.sin((b - a) / 2) / (abs(chords) + TINY)
        jumps = abs(bend - np.roll(bend, 1)) > _JUMP * abs(bend)
        self.breaks = ~smooth | straight | after_line | (jumps & (is_arc | np.roll(is_arc, 1)))

    def at(self, places: Array, index: Array) -> Array:
        (a, b, c, d), t = self.cubics[index].T, places - index
        return a + t * (3 * (1 - t) * ((1 - t) * (b - a) + t * (c - a)) + t * t * (d - a))

    def _tangents(self, places: Array, index: Array) -> Array:
        (a, b, c), t = np.diff(self.cubics[index]).T, places - index
        inner = (1 - t) ** 2 * a + 2 * t * (1 - t) * b + t * t * c
        return np.where(t == 0, self.leaving[index], np.where(t == 1, self.arriving[index], inner))

    def biarcs(self, starts: Array, ends: Array, tilt: Array, share: Array, split: Array) -> _Biarcs:
        """Between each two places. `tilt` turns the first tangent, and `share`, of `_TILTS`, the last."""
        first, last = starts.astype(int), np.ceil(ends).astype(int) - 1
        start, end = self.at(starts, first), self.at(ends, last)
        chord = end - start
        a, b = (np.angle(self._tangents(*at) * chord.conj()) for at in ((starts, first), (ends, last)))
        a, b, tilt = a + tilt, b - share * (a + b), -share * (a + b)
        bow = (a - b) / 2  # all joints lie on the arc that leaves the chord at this angle
        reach = split * np.sinc(split * bow / np.pi) / np.sinc(bow / np.pi)
        joint = start + chord * reach * np.exp(1j * (1 - split) * bow)
        return _Biarcs(start, joint, end, 2 * ((1 - split) * bow - a), 2 * (b + split * bow), tilt)

    def misses(
        self, starts: Array, ends: Array, tilt: Array, share: Array, split: Array, density: Array
    ) -> Array:
        """How far the curve is from each of those biarcs; infinite for one that turns too far."""
        start, joint, end, first, second, _ = self.biarcs(starts, ends, tilt, share, split)
        counts = (density * np.maximum(_PER_SEGMENT * (ends - starts), _FEWEST_SAMPLES)).astype(int)
        row, heads = np.repeat(np.arange(len(starts)), counts), np.cumsum(counts) - counts
        places = starts[row] + (positions(counts) + 0.5) * ((ends - starts) / counts)[row]
        points = self.at(places, places.astype(int))
        one, foot = _off_arc(points, row, start, joint, first)
        other, later = _off_arc(points, row, joint, end, second)
        feet = np.where(one <= other, foot, later + (abs(joint - start) / np.sinc(first / 2 / np.pi))[row])
        # Where the nearest place on the biarc leaps, the curve cuts across a part that may be far off.
        leaps = np.append(0, abs(np.diff(feet)) - 2 * abs(np.diff(points)))
        leaps[heads] = 0
        misses = np.maximum.reduceat(np.minimum(one, other) + np.maximum(leaps, 0) / 2, heads)
        return np.where(abs(first) + abs(second) < _WIDEST, misses, np.inf)


def _first_leg(cubics: Array, noise: float) -> Array:
    """From the first control point to the next that is clear of it."""
    legs = cubics[:, 1:] - cubics[:, :1]
    reach = abs(legs).max(axis=1, keepdims=True)
    clear = abs(legs) > np.clip(noise, 1e-7 * reach, 0.01 * reach)
    return legs[np.arange(len(legs)), clear.argmax(axis=1)]


def _off_arc(points: Array, row: Array, start: Array, end: Array, sweep: Array) -> tuple[Array, Array]:
    """How far each point is from the arc of its row, and how far along that. It holds for a line too."""
    chord, sweep = end - start, np.where(abs(sweep) < 1e-12, 1e-12, sweep)
    length = np.maximum(abs(chord) / np.sinc(sweep / 2 / np.pi), _NO_LENGTH)
    # In units of its length, the arc's middle is at 0, where it runs along x.
    middle = (start + end) / 2 - 0.5j * chord * np.tan(sweep / 4)
    local, bend = (points - middle[row]) * (np.exp(-1j * np.angle(chord)) / length)[row], sweep[row]
    spoke = 1 + 1j * bend * local
    along = np.angle(spoke) / bend
    radial = abs(bend * abs(local) ** 2 - 2 * local.imag) / (1 + abs(spoke)) * length[row]
    misses = np.where(abs(along) <= 0.5, radial, abs(points - np.where(along < 0, start[row], end[row])))
    return misses, (along.clip(-0.5, 0.5) + 0.5) * length[row]


def _cuts(source: _SourceCubics, starts: Array, stops: Array, tolerance: float) -> Array:
    """The arguments of `source.biarcs`, as rows, for biarcs that cover the runs between these places."""
    found: list[Array] = [np.zeros((5, 0))]
    at, guess, bad = starts.astype(float), np.ones(len(starts)), np.full(len(starts), np.inf)
    good, tilt, share, searches, density = at.copy(), 0 * at, 0 * at, 0 * at, np.ones(len(at))
    split, trials = 0 * at, _TRIALS.shape[1]
    while len(at):
        # Double the length until it fails, or halve it until it fits; then close in.
        tried = np.minimum(
            np.where(bad < np.inf, (good + bad) / 2, good + np.maximum(good - at, guess)), stops
        )
        shares = _TRIALS[0, :, None] * (tried < stops)
        misses = source.misses(
            *(np.tile(x, trials) for x in (at, tried, tilt)),
            shares.ravel(),
            _TRIALS[1].repeat(len(at)),
            np.tile(density, trials),
        )
        within = misses.reshape(shares.shape) <= _MARGIN * tolerance
        fits = within.any(axis=0) | (tried - at < _SHORTEST)
        share = np.where(fits, shares[within.argmax(axis=0), np.arange(len(at))], share)
        split = np.where(fits, _TRIALS[1, within.argmax(axis=0)], split)
        good, bad = np.where(fits, tried, good), np.where(fits, bad, tried)
        searches += (good > at) & (bad < np.inf)
        if (done := (good == stops) | (searches > _SEARCHES)).any():
            again = done & (density == 1)
            rows = np.array([at, good, tilt, share, split, _DENSER * density])[:, again]
            again[again] = source.misses(*rows) > (1 + _MARGIN) / 2 * tolerance if again.any() else False
            bad[again], good[again], searches[again], density[again] = good[again], at[again], 0, _DENSER
            done &= ~again
            found.append(np.array([at, good, tilt, share, split])[:, done])
            tilt[done], guess[done], at[done] = source.biarcs(*found[-1]).tilt, (good - at)[done], good[done]
            bad[done], searches[done], density[done] = np.inf, 0, 1
            state = np.array([at, guess, good, bad, tilt, share, split, searches, density, stops])
            at, guess, good, bad, tilt, share, split, searches, density, stops = state[:, at < stops]
    return np.hstack(found)
