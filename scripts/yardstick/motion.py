"""Measures how calmly a curve moves when its points do."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.linalg import norm
from numpy.random import Generator

from .scores import sample

Array = np.ndarray
# Gives the segments for each frame of points, shaped (frames, n, 3).
Fitter = Callable[[Array], list[Array]]

# A path that all but doubles back has no steady side to turn to. This is the cosine of 165°.
REVERSAL = -0.966


def swaying(rng: Generator, frames: int = 200, count: int = 12) -> Array:
    """A cable along x, crossed by two slow waves in each of the other axes."""
    x, time = np.linspace(0, 10, count), np.arange(frames)[:, None]

    def wave(height: float, low: float, high: float) -> Array:
        return height * np.sin(
            rng.uniform(low, high) * x + rng.uniform(0.02, 0.04) * time + rng.uniform(0, 7)
        )

    y, z = (wave(1, 0.5, 1) + wave(0.35, 1.2, 1.8) for _ in range(2))
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1)


def dragged(rng: Generator, points: Array, vertex: int, frames: int = 30) -> Array | None:
    """The points, as one moves by half the shortest edge beside it. None if the path all but doubles back."""
    way = rng.normal(size=3) * (np.ptp(points, axis=0) > 0)
    reach = norm(np.diff(points[max(vertex - 1, 0) : vertex + 2], axis=0), axis=1).min() / 2
    moving = np.repeat(points[None], frames, axis=0)
    moving[:, vertex] += np.linspace(0, reach, frames)[:, None] * way / norm(way)
    edges = np.diff(moving[:, max(vertex - 2, 0) : vertex + 3], axis=1)
    edges /= norm(edges, axis=-1, keepdims=True)
    return moving if (edges[:, 1:] * edges[:, :-1]).sum(-1).min(initial=1) > REVERSAL else None


def gain(fitter: Fitter, frames: Array, order: int) -> float:
    """The curve's largest speed (order 1) or acceleration (order 2), over that of its points."""
    curves = sample(np.concatenate(fitter(frames)), 9).reshape(len(frames), -1, 3)
    ours, theirs = (norm(np.diff(x, order, axis=0), axis=-1).max() for x in (curves, frames))
    return float(ours / theirs)
