"""Turns splines of a higher degree into cubics, within a tolerance.

Each part of a segment becomes a cubic B-spline with the same position, tangent and curvature at both ends,
so the result is as continuous as its source. A part that no such spline fits is halved.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from ..errors import FitError
from ..judging.notes import Finding, Kind, moved
from ..numerics import bezier
from ..numerics.blocks import SAMPLED_BLOCK, in_blocks
from ..numerics.layout import Layout
from ..options import as_floats
from ..vectors import TINY, Array, dot, norm, pick
from .batch import Batch

# Three cubics are the fewest that can match the ends whatever they are. Six would be two halves of three.
COUNTS = (3, 4, 5)
SAMPLES_PER_CUBIC = 8
# The distance between samples can exceed that at them by a few percent.
BETWEEN = 1.06
# Each halving gains a factor of 16, so this many reach float64 precision.
DEEPEST = 14


def tolerances_of(tolerance: Any, count: int) -> Array:
    """One for each of `count` curves, from one for all or one each."""
    tolerances = as_floats("tolerance", tolerance)
    if tolerances.shape not in ((), (count,)) or not ((tolerances > 0) & np.isfinite(tolerances)).all():
        raise FitError("tolerance", f"must be a distance above 0, not {tolerance!r}")
    return np.broadcast_to(tolerances, count)


def reduce_to_cubics(batch: Batch, allowed: Array) -> Batch:
    layout = batch.layout
    rounding = layout.spread(batch.noise)
    control, source, start, error = _cubics(batch.control, np.maximum(layout.spread(allowed), 4 * rounding))
    curves = Layout(np.bincount(layout.path[source]), layout.closed)
    first = np.searchsorted(source, np.arange(layout.size))
    findings = moved(batch.findings, first)
    missed = np.flatnonzero(error > curves.spread(allowed))
    findings.append(
        Finding(Kind.ITERATION_CAP, missed, "the tolerance is finer than float64 can resolve here")
    )
    return replace(
        batch,
        segments=bezier.as_segments(control),
        layout=curves,
        stations=batch.stations[source] + start * (batch.following - batch.stations)[source],
        deviation=curves.reduce(np.maximum, error),
        findings=findings,
        span=None if batch.span is None else batch.span[source],
    )


def _cubics(control: Array, allowed: Array) -> tuple[Array, Array, Array, Array]:
    """The cubics in order; and for each its source segment, its start in that, and its distance from that."""
    source, start = np.arange(len(allowed)), np.zeros(len(allowed))
    found = []
    for depth in range(DEEPEST + 1):
        for count in COUNTS:
            error = in_blocks(partial(_distance, count), control, block=SAMPLED_BLOCK)
            fits = (error <= allowed[source]) | (depth == DEEPEST)
            done, rest = np.flatnonzero(fits), np.flatnonzero(~fits)
            part = pick(control, done)
            cubics = part[0, :, :, None] + np.einsum(
                "jki,icm->kcmj", _matrix(len(control) - 1, count), part - part[0]
            )
            cubics[3, :, :, -1] = part[-1]
            starts = start[done, None] + np.arange(count) / (count * 2**depth)
            found.append(
                (
                    cubics.reshape(4, 3, -1),
                    np.repeat(source[done], count),
                    starts.ravel(),
                    np.repeat(error[done], count),
                )
            )
            control, source, start = pick(control, rest), source[rest], start[rest]
        if not len(source):
            break
        control = np.concatenate(bezier.split(control, 0.5), axis=-1)
        source, start = np.tile(source, 2), np.concatenate([start, start + 0.5 ** (depth + 1)])
    control, source, start, error = (np.concatenate(column, axis=-1) for column in zip(*found, strict=True))
    order = np.lexsort((start, source))
    return pick(control, order), source[order], start[order], error[order]


def _distance(count: int, control: Array) -> Array:
    """How far each segment is from its `count` cubics. A slip along the curve is no distance."""
    control = control - control[0]
    t, difference = _differences(len(control) - 1, count)
    error = np.matmul(difference, control.swapaxes(0, 1))
    velocity, change = (bezier.sample(bezier.derivative(control, k), t) for k in (1, 2))
    slip = dot(error, velocity) / (dot(velocity, velocity) + TINY)
    sideways = norm(error - slip * (velocity + slip * change / 2))
    return BETWEEN * np.minimum(sideways, norm(error)).max(axis=0)


@cache
def _differences(degree: int, count: int) -> tuple[Array, Array]:
    """Parameters, and the matrix that takes control points to the cubics' error at them."""
    local = np.arange(SAMPLES_PER_CUBIC) / SAMPLES_PER_CUBIC
    t = (np.arange(count)[:, None] + local).ravel() / count
    cubics = bezier.basis(3, local).T @ _matrix(degree, count)
    return t, cubics.reshape(len(t), -1) - bezier.basis(degree, t).T


@cache
def _matrix(degree: int, count: int) -> Array:
    """Takes a segment's control points to those of `count` cubics: shaped (count, 4, degree + 1)."""
    steps = np.pad(np.ones(count), 2)
    points = np.eye(count + 3)
    cubics = np.array([bezier.of_b_spline(points[i : i + 4], steps[i : i + 5]) for i in range(count)])
    source = np.eye(degree + 1)
    rows, values = [], []
    for order in range(3):
        own, theirs = (
            [bezier.derivative(cubics[i], order) * count**order for i in (0, -1)],
            bezier.derivative(source, order),
        )
        rows += [own[0][0], own[1][-1]]
        values += [theirs[0], theirs[-1]]
    # The ends fix six control points, and the rest are a least-squares fit.
    fixed = np.linalg.lstsq(np.array(rows), np.array(values), rcond=None)[0]
    local = (np.arange(SAMPLES_PER_CUBIC) + 0.5) / SAMPLES_PER_CUBIC
    sampled = (bezier.basis(3, local).T @ cubics).reshape(-1, count + 3)
    wanted = bezier.basis(degree, (np.arange(count)[:, None] + local).ravel() / count).T
    if count > 3:
        fixed[3:-3] += np.linalg.lstsq(sampled[:, 3:-3], wanted - sampled @ fixed, rcond=None)[0]
    return cubics @ fixed
