"""Where each curve bends most tightly."""

from __future__ import annotations

import numpy as np

from ..judging.faults import cusps
from ..judging.measures import curvature_samples
from ..judging.notes import KINDS, Kind
from ..numerics import bezier
from ..numerics.blocks import SAMPLED_BLOCK, in_blocks
from ..vectors import TINY, Array, norm, pick
from .batch import Batch

SAMPLES = np.linspace(0, 1, 17)
# A segment whose samples come within this share of its curve's greatest may hide the peak between them.
RIVAL = 0.5
# Each narrowing looks either side of the best sample, four times more finely.
NARROWINGS, AROUND = 5, np.linspace(-1, 1, 9)[:, None]
# A curve that would turn by less than this over its whole length, in radians, is straight.
STRAIGHT = 1e-9


def tightest(batch: Batch) -> tuple[Array, Array, Array]:
    """Each curve's least radius, its nearest input vertex, and its point. Measured once for a batch."""
    if "tightest" not in vars(batch):
        vars(batch)["tightest"] = _measure(batch)
    return vars(batch)["tightest"]


def peak_curvatures(control: Array, limit: Array) -> tuple[Array, Array]:
    """Each segment's greatest curvature, and its parameter. They are exact where it comes near `limit`."""
    peak, t = in_blocks(_sampled, control, block=SAMPLED_BLOCK)
    rivals = np.flatnonzero(peak >= RIVAL * limit)
    if len(rivals):
        peak[rivals], t[rivals] = in_blocks(_narrowed, pick(control, rivals), t[rivals], block=SAMPLED_BLOCK)
    stops = np.flatnonzero(cusps(control))  # along a line, it turns back with no curvature to show
    speeds = norm(bezier.sample(bezier.derivative(pick(control, stops)), SAMPLES))
    peak[stops], t[stops] = np.inf, SAMPLES[speeds.argmin(axis=0)]
    return peak, t


def _measure(batch: Batch) -> tuple[Array, Array, Array]:
    layout, control, entries = batch.layout, batch.segments.transpose(1, 2, 0), batch.entries
    peak, t = in_blocks(_sampled, control, block=SAMPLED_BLOCK)
    rivals = np.flatnonzero(peak >= RIVAL * layout.spread(layout.reduce(np.maximum, peak)))
    peak[rivals], t[rivals] = in_blocks(_narrowed, pick(control, rivals), t[rivals], block=SAMPLED_BLOCK)
    corners = (layout.first[entries.curve] + entries.joint)[entries.kind == KINDS.index(Kind.CORNER)]
    peak[corners], t[corners] = np.inf, 0

    best = layout.argmax(peak)
    peak, t, start = peak[best], t[best], batch.stations[best]
    vertex = np.rint(start + t * (batch.following[best] - start)).astype(int)
    vertex = np.where(layout.closed & (vertex >= batch.end_stations.astype(int)), 0, vertex)
    size = layout.reduce(np.add, norm(control[-1] - control[0]))
    radius = np.where(peak * size > STRAIGHT, 1 / (peak + TINY), np.inf)
    return radius, vertex, bezier.value(pick(control, best), t)


def _sampled(control: Array) -> tuple[Array, Array]:
    sizes = norm(curvature_samples(np.ascontiguousarray(control - control[0]), SAMPLES))
    return sizes.max(axis=0), SAMPLES[sizes.argmax(axis=0)]


def _narrowed(control: Array, t: Array) -> tuple[Array, Array]:
    first, second = (bezier.derivative(control, k) for k in (1, 2))
    peak = 0 * t
    for step in range(NARROWINGS):
        tried = np.clip(t + AROUND * SAMPLES[1] / 4**step, 0, 1)
        sizes = norm(bezier.curvature(bezier.value(first, tried), bezier.value(second, tried)))
        peak, t = sizes.max(axis=0), tried[sizes.argmax(axis=0), np.arange(len(t))]
    return peak, t
