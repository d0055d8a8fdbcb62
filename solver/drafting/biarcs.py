"""Flat cubics as lines and circular arcs that are tangent wherever the cubics are.

A biarc is two arcs that join two points with their tangents. Each smooth run takes the longest biarc that
fits, then the next, and all runs advance together. Points are complex numbers.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..numerics.layout import Layout, positions
from ..vectors import TINY, Array
from .primitives import are_straight

_KINK = 1e-4  # tangents further apart, in radians, meet in a corner
_LONGEST_RUN = 256  # segments; longer runs are cut, so that their parts advance side by side
_FEWEST_SAMPLES, _PER_SEGMENT = 40, 8  # at which a biarc is compared with the cubics
_MARGIN = 0.97  # of the tolerance, since the distance between samples can exceed that at them
_SEARCHES = 6  # halvings of the gap between a length that fits and one that does not
_SHORTEST = 1e-7  # of a segment: a step this short is taken in any case, as at a cusp
_ONE_ARC = 1e-6  # two arcs whose sweeps differ by less are one, and one that turns by less is a line


class ArcChain(NamedTuple):
    """n + 1 complex points, and the angle by which each of the n pieces turns to the left: 0 for a line."""

    points: Array
    sweeps: Array


def tangent_arcs(chains: Sequence[Array], tolerance: float, noise: float = 0.0) -> list[ArcChain]:
    """Lines and arcs within `tolerance` of each chain of (m, 4) complex cubics, none of them a mere point.

    Corners stay corners, and a segment within `noise` of its chord stays one line.
    """
    cubics = np.concatenate(chains)
    layout = Layout(np.array([len(chain) for chain in chains]), np.zeros(len(chains), bool))
    straight = are_straight(np.stack([cubics.real, cubics.imag], axis=-1), min(noise, tolerance / 2))
    source = _Source(cubics, straight, noise)
    begins = source.kinked | straight | np.roll(straight, 1) | (positions(layout.counts) % _LONGEST_RUN == 0)
    firsts = np.flatnonzero(begins)
    curved = ~straight[firsts]
    starts, ends = _cuts(source, firsts[curved], np.append(firsts[1:], len(cubics))[curved], tolerance)

    start, joint, _, first, second = source.biarcs(starts, ends)
    is_one = abs(first - second) < _ONE_ARC
    lines = np.flatnonzero(straight)
    places = np.concatenate([lines, starts, ((starts + ends) / 2)[~is_one]])
    order = np.argsort(places, kind="stable")
    points = np.concatenate([cubics[lines, 0], start, joint[~is_one]])[order]
    sweeps = np.concatenate([np.zeros(len(lines)), first + second * is_one, second[~is_one]])[order]
    sweeps[abs(sweeps) < _ONE_ARC] = 0
    bounds = np.searchsorted(places[order], np.append(layout.first, layout.size)).tolist()
    return [
        ArcChain(np.append(points[low:high], chain[-1, -1]), sweeps[low:high])
        for chain, (low, high) in zip(chains, pairwise(bounds), strict=True)
    ]


class _Source:
    """All the cubics end to end. A *place* is a segment's index plus the parameter in it."""

    def __init__(self, cubics: Array, straight: Array, noise: float) -> None:
        self.cubics, chords = cubics, cubics[:, 3] - cubics[:, 0]
        self.leaving = np.where(straight, chords, _first_leg(cubics, noise))
        self.arriving = np.where(straight, chords, -_first_leg(cubics[:, ::-1], noise))
        before, after_line = np.roll(self.arriving, 1), np.roll(straight, 1)
        # Where rounding alone parts two tangents, both sides take one: the line's, if there is a line.
        blur = noise / (abs(self.leaving) + TINY) + noise / (abs(before) + TINY)
        meets = cubics[:, 0] == np.roll(cubics[:, 3], 1)
        smooth = meets & (abs(np.angle(self.leaving * before.conj())) <= _KINK + np.minimum(blur, 0.01))
        shared = np.where(straight, self.leaving, np.where(after_line, before, self.leaving + before))
        self.leaving = np.where(smooth, shared, self.leaving)
        self.arriving = np.roll(np.where(smooth, shared, before), -1)
        self.kinked = ~smooth

    def at(self, places: Array, index: Array) -> Array:
        (a, b, c, d), t = self.cubics[index].T, places - index
        return a + t * (3 * (1 - t) * ((1 - t) * (b - a) + t * (c - a)) + t * t * (d - a))

    def _tangents(self, places: Array, index: Array) -> Array:
        (a, b, c), t = np.diff(self.cubics[index]).T, places - index
        inner = (1 - t) ** 2 * a + 2 * t * (1 - t) * b + t * t * c
        return np.where(t == 0, self.leaving[index], np.where(t == 1, self.arriving[index], inner))

    def biarcs(self, starts: Array, ends: Array) -> tuple[Array, Array, Array, Array, Array]:
        """The start, joint and end of the biarc between each two places, and the sweeps of its two arcs."""
        first, last = starts.astype(int), np.ceil(ends).astype(int) - 1
        start, end = self.at(starts, first), self.at(ends, last)
        chord = end - start
        a, b = (np.angle(self._tangents(*at) * chord.conj()) for at in ((starts, first), (ends, last)))
        joint = start + chord / 2 * np.exp(0.25j * (a - b)) / np.cos(np.clip((a - b) / 4, -1.5, 1.5))
        return start, joint, end, -(3 * a + b) / 2, (a + 3 * b) / 2

    def fits(self, starts: Array, ends: Array, tolerance: float) -> Array:
        start, joint, end, first, second = self.biarcs(starts, ends)
        counts = np.maximum(_PER_SEGMENT * (ends - starts), _FEWEST_SAMPLES).astype(int)
        row, heads = np.repeat(np.arange(len(starts)), counts), np.cumsum(counts) - counts
        places = starts[row] + (positions(counts) + 0.5) * ((ends - starts) / counts)[row]
        points = self.at(places, places.astype(int))
        misses = np.minimum(
            _off_arc(points, row, start, joint, first), _off_arc(points, row, joint, end, second)
        )
        return (np.maximum.reduceat(misses, heads) <= tolerance) & (np.maximum(abs(first), abs(second)) < 3.2)


def _first_leg(cubics: Array, noise: float) -> Array:
    """From the first control point to the next that is clear of it."""
    legs = cubics[:, 1:] - cubics[:, :1]
    clear = abs(legs) > np.minimum(noise, abs(legs).max(axis=1, keepdims=True) / 100)
    return legs[np.arange(len(legs)), clear.argmax(axis=1)]


def _off_arc(points: Array, row: Array, start: Array, end: Array, sweep: Array) -> Array:
    """The distance of each point from the arc of its row. It holds for a straight one too."""
    chord = end - start
    along = np.exp(-1j * np.angle(chord))
    bend = (2 * np.sin(sweep / 2) / (abs(chord) + TINY))[row]
    local = (points - start[row]) * (along * np.exp(0.5j * sweep))[row]  # the arc sets off along x
    beyond = ((points - end[row]) * (along * np.exp(-0.5j * sweep))[row]).real
    radial = abs(bend * abs(local) ** 2 - 2 * local.imag) / (1 + abs(bend * local - 1j))
    return np.where((local.real >= 0) & (beyond <= 0), radial, np.minimum(abs(local), abs(points - end[row])))


def _cuts(source: _Source, starts: Array, stops: Array, tolerance: float) -> tuple[Array, Array]:
    """The places at which each biarc starts and ends, for runs between these places."""
    found = [(np.zeros(0), np.zeros(0))]
    at, guess = starts.astype(float), np.ones(len(starts))
    good, bad, searches = at.copy(), np.full(len(at), np.inf), np.zeros(len(at), int)
    while len(at):
        # Double the length until it fails, or halve it until it fits; then close in.
        tried = np.minimum(
            np.where(bad < np.inf, (good + bad) / 2, good + np.maximum(good - at, guess)), stops
        )
        fits = source.fits(at, tried, _MARGIN * tolerance) | (tried - at < _SHORTEST)
        good, bad = np.where(fits, tried, good), np.where(fits, bad, tried)
        searches += (good > at) & (bad < np.inf)
        done = (good == stops) | (searches > _SEARCHES)
        # A drawing's own arc ends at a joint. Going a little past it would make two arcs of one.
        joint = np.floor(good)
        near = np.flatnonzero(done & (joint < good) & (good - joint < (good - at) / 8))
        if len(near):
            exact = near[source.fits(at[near], joint[near], tolerance / 2)]
            good[exact] = joint[exact]
        found.append((at[done], good[done]))
        guess, at = np.where(done, good - at, guess), np.where(done, good, at)
        bad[done], searches[done] = np.inf, 0
        left = at < stops
        at, guess, good, bad, searches, stops = (x[left] for x in (at, guess, good, bad, searches, stops))
    starts, ends = map(np.concatenate, zip(*found, strict=True))
    return starts, ends
