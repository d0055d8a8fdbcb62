"""Pythagorean-hodograph quintics between two tangents, after Farouki, Manni, Sampoli and Sestini.

Each span is worked in its own frame, where its chord is (1, 0, 0). A quaternion is then a pair of complex
numbers, shaped (2, m), and turning it about the chord multiplies both by one phase.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...numerics.descent import descend
from ...vectors import TINY, Array, dot, norm

# The search for the best angle scans this many, then refines the best with these probes, in radians.
SCAN = 24
PROBES = (0.13, 0.03, 3e-3, 3e-4, 3e-4)
# An angle other than zero must be better by this share, so that rounding does not choose.
CLEAR_GAIN = 1e-13


def quintic_legs(criterion: str, leaving: Array, arriving: Array, planar: Array) -> Array:
    """The five legs of each control polygon, from the derivatives at its ends."""
    start, end = _root(leaving), _root(arriving)
    free = -15 * (leaving + arriving)
    free[0] += 120
    turned = criterion != "zero" and not planar.all()
    if turned:
        end = end * np.where(planar, 1, _best_phase(criterion, start, end, free))
    middle = _root(free + 10 * _star(start, end))
    if turned:
        overlap = _inner(start + end, middle)
        phase = np.where(planar | (overlap == 0), 1, overlap / (abs(overlap) + TINY))
        start, end = start * phase, end * phase
    middle = middle / 4 - 0.75 * (start + end)
    centre = (_star(start, end) + 2 * _star(middle, middle)) / 3
    return np.array([leaving, _star(start, middle), centre, _star(middle, end), arriving]) / 5


def _root(vector: Array) -> Array:
    """A quaternion A with A ⋆ A = vector: the bisector of the vector and the chord, scaled."""
    length = norm(vector)
    sideways = vector[1] + 1j * vector[2]
    width = abs(sideways)
    # The larger half of the root comes from a sum, and the smaller from a quotient, so neither cancels.
    larger = np.sqrt((length + abs(vector[0])) / 2)
    smaller = width / (2 * larger + TINY)
    forward = vector[0] >= 0
    side = np.where(width > 1e-14 * length, sideways / (width + TINY), 1)
    return np.array([np.where(forward, larger, smaller), np.where(forward, smaller, larger) * side])


def _star(a: Array, b: Array) -> Array:
    """The vector part of a u b*, where u is the chord."""
    conjugate = a[0].conj()
    sideways = conjugate * b[1] + b[0].conj() * a[1]
    return np.array([(conjugate * b[0] - a[1].conj() * b[1]).real, sideways.real, sideways.imag])


def _inner(a: Array, b: Array) -> Array:
    return a[0].conj() * b[0] + a[1].conj() * b[1]


def _best_phase(criterion: str, start: Array, end: Array, free: Array) -> Array:
    """exp(iβ), by which the end's quaternion is turned against the start's."""
    e, f = _star(start, end), _star(start, 1j * end)
    if criterion == "cc":
        aim = free / 15
        aim[0] -= 5
        ef, along_e, along_f = dot(e, f), dot(aim, e), dot(aim, f)
        phase = (dot(f, f) * along_e - ef * along_f) + 1j * (dot(e, e) * along_f - ef * along_e)
        return np.where(phase == 0, 1, phase / (abs(phase) + TINY))

    overlap = _inner(start, end)

    def shortness(angle: Array) -> Array:
        phase = np.exp(1j * angle)
        return 10 * (overlap * phase).real - norm(free + 10 * (e * phase.real + f * phase.imag))

    def distance_from_cubic(angle: Array) -> Array:
        phase = np.exp(1j * angle)
        middle, ends = _root(free + 10 * (e * phase.real + f * phase.imag)), start + end * phase
        return _inner(middle, middle).real + 25 * _inner(ends, ends).real - 10 * abs(_inner(middle, ends))

    return np.exp(1j * _least(shortness if criterion == "hc" else distance_from_cubic, len(overlap)))


def _least(function: Callable[[Array], Array], count: int) -> Array:
    angle = np.zeros(count)
    value = function(angle)
    for trial in np.arange(1, SCAN) * (2 * np.pi / SCAN):
        there = function(np.full(count, trial))
        better = there < value - CLEAR_GAIN * (100 + abs(value))
        angle, value = np.where(better, trial, angle), np.where(better, there, value)
    for probe in PROBES:
        angle, value = descend(function, angle, value, probe)
    return angle
