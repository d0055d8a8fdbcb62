"""Seeded paths: smooth shapes sampled sparsely, paths as placed by eye, and awkward ones."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy import cos, pi, sin
from numpy.random import Generator

Array = np.ndarray


class Path(NamedTuple):
    points: Array
    closed: bool = False
    truth: Array | None = None  # dense points on the curve that was sampled


def _curve(x: Array, y: Array, z: Array | float = 0.0) -> Array:
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1)


# Each takes a parameter from 0 to 2π. With it: whether it closes, and how many points to take.
SHAPES: dict[str, tuple[Callable[[Array], Array], bool, int]] = {
    "egg": (lambda t: _curve(1.5 * cos(t), sin(t) * (1 + 0.25 * cos(t))), True, 10),
    "bean": (lambda t: _curve(1.4 * cos(t), 0.6 * sin(t) + 0.35 * cos(2 * t)), True, 14),
    "scroll": (lambda t: _curve((2 + t) * cos(1.7 * t), (2 + t) * sin(1.7 * t)), False, 14),
    "ripple": (lambda t: _curve(1.5 * t, np.exp(-t / 6) * cos(2 * t)), False, 15),
    "loops": (lambda t: _curve(0.8 * t - sin(2 * t), cos(2 * t)), False, 17),
    "spring": (lambda t: _curve(1.3 * cos(2 * t), sin(2 * t), 0.7 * t), False, 14),
    "saddle": (lambda t: _curve(cos(t), sin(t), 0.4 * cos(2 * t)), True, 13),
    "knot": (
        lambda t: _curve((2 + cos(3 * t)) * cos(2 * t), (2 + cos(3 * t)) * sin(2 * t), sin(3 * t)),
        True,
        22,
    ),
}


def sampled(rng: Generator, shape: str | None = None) -> Path:
    """A smooth shape, with steps that differ by up to four times."""
    curve, closed, count = SHAPES[shape or str(rng.choice(list(SHAPES)))]
    t = np.cumsum(2 ** rng.uniform(-1, 1, count + closed))
    t = 2 * pi * (t - t[0]) / (t[-1] - t[0])
    return Path(
        curve(t[:-1] + rng.uniform(0, 2 * pi) if closed else t), closed, curve(np.linspace(0, 2 * pi, 400))
    )


def wandering(rng: Generator, count: int = 20, planar: bool | None = None) -> Path:
    """Uneven steps, and a heading that drifts: no curve lies behind it."""
    planar = rng.random() < 0.5 if planar is None else planar
    memory = 0.7 ** np.arange(16)
    yaw, pitch = (np.convolve(rng.normal(0, 0.33, count + 15), memory, "valid") for _ in range(2))
    yaw, pitch = np.cumsum(yaw), 0 * pitch if planar else np.cumsum(pitch) * 0.7
    steps = _curve(cos(yaw) * cos(pitch), sin(yaw) * cos(pitch), sin(pitch))
    return Path(np.cumsum(steps * 2.7 ** rng.uniform(-1, 1, (count, 1)), axis=0))


def scattered(rng: Generator, count: int = 12) -> Path:
    """Points anywhere in a square or a cube: zigzags and hairpins."""
    return Path(rng.random((count, 3)) * [1, 1, rng.integers(2)], bool(rng.random() < 0.3))


def snapped(rng: Generator) -> Path:
    """Steps on a grid: exact straights, flats, right angles, ties and reversals."""
    count = rng.integers(3, 10)
    steps = rng.integers(-2, 3, (count, 3)) * [1, 1, rng.integers(2)]
    steps[~steps.any(axis=1), 0] = 1
    return Path(
        np.cumsum(np.repeat(steps, rng.choice([1, 1, 2, 3], count), axis=0), axis=0) * 1.0,
        bool(rng.random() < 0.3),
    )


def nearly_collinear(rng: Generator) -> Path:
    """A stretch of it is squashed onto its chord, to within 1e-12 to 1e-2."""
    points = wandering(rng, 14).points
    start, stop = rng.integers(0, 5), rng.integers(8, 15)
    line = np.linspace(points[start], points[stop - 1], stop - start)
    points[start:stop] = line + (points[start:stop] - line) * 10 ** rng.uniform(-12, -2)
    return Path(points)


def nearly_coplanar(rng: Generator) -> Path:
    points = wandering(rng, 14, planar=False).points
    points[rng.integers(0, 5) : rng.integers(9, 15), 2] *= 10 ** rng.uniform(-12, -2)
    return Path(points)


def doubled(rng: Generator) -> Path:
    points = wandering(rng, 12).points
    return Path(np.repeat(points, rng.choice([1, 1, 2, 3], len(points)), axis=0))


def uneven(rng: Generator) -> Path:
    """Neighbouring steps up to ten thousand times apart."""
    steps = np.diff(wandering(rng, 14).points, axis=0)
    return Path(np.cumsum(steps * 10 ** rng.uniform(-4, 0, (len(steps), 1)), axis=0))


def tiny(rng: Generator) -> Path:
    return scattered(rng, int(rng.integers(2, 5)))


def stroke(rng: Generator, count: int = 600, noise: float = 0.005, shape: str = "loops") -> Path:
    """Dense points on a smooth shape, each moved at random within the shape's own dimensions."""
    curve, closed, _ = SHAPES[shape]
    truth = curve(np.linspace(0, 2 * pi, count, endpoint=not closed))
    return Path(truth + rng.normal(0, noise, truth.shape) * (np.ptp(truth, axis=0) > 0), closed, truth)


KINDS: dict[str, Callable[[Generator], Path]] = {
    kind.__name__: kind
    for kind in (
        sampled,
        wandering,
        scattered,
        snapped,
        nearly_collinear,
        nearly_coplanar,
        doubled,
        uneven,
        tiny,
    )
}


def many(kind: str, count: int, seed: int = 0) -> list[Path]:
    rng = np.random.default_rng(seed)
    return [KINDS[kind](rng) for _ in range(count)]
