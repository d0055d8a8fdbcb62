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


def serpentine(rng: Generator, legs: int | None = None) -> Path:
    """Long strokes side by side, to and fro."""
    legs = legs or int(rng.integers(3, 9))
    x = np.cumsum(rng.uniform(0.5, 1.5, legs)).repeat(2)
    y = np.resize([0, 1, 1, 0], 2 * legs) * 10 ** rng.uniform(0.5, 1.5) + rng.normal(0, 0.1, 2 * legs)
    return Path(_curve(x, y))


def coil(rng: Generator, count: int = 20) -> Path:
    """A tight spiral with few points to the turn."""
    t = np.cumsum(rng.uniform(0.8, 1.2, count)) * 2 * pi / rng.integers(4, 8)
    radius = 1 + t * rng.uniform(0.05, 0.2)
    return Path(_curve(radius * cos(t), radius * sin(t)))


def star(rng: Generator, count: int = 12) -> Path:
    """A ring with spikes and deep notches."""
    t = (np.arange(count) + rng.uniform(0, 1, count)) * 2 * pi / count
    radius = 10 ** rng.uniform(-1, 0, count)
    return Path(_curve(radius * cos(t), radius * sin(t)), True)


def combed(rng: Generator, count: int = 12) -> Path:
    """Scattered points, put in an order in which no edges cross: narrow gaps and sharp wedges."""
    z, closed = rng.random(count) + 1j * rng.random(count), bool(rng.random() < 0.5)
    while True:
        steps = np.roll(z, -1) - z
        starts, ends = (((x - z[:, None]) / steps[:, None]).imag for x in (z, z + steps))
        astride = starts * ends < -1e-20
        pairs = np.argwhere(np.triu(astride & astride.T, 2)[:, : count - 1 + closed])
        pairs = pairs[pairs[:, 1] - pairs[:, 0] < count - 1]
        if not len(pairs):
            return Path(_curve(z.real, z.imag), closed)
        i, j = pairs[0]
        z[i + 1 : j + 1] = z[j:i:-1]


def maze(rng: Generator, count: int = 16) -> Path:
    """A walk on an uneven grid that never comes back to a point."""
    cells = [0j]
    while len(cells) < count and (
        free := [cells[-1] + 1j**k for k in range(4) if cells[-1] + 1j**k not in cells]
    ):
        cells.append(free[rng.integers(len(free))])
    lines, z = (
        np.cumsum(rng.choice([1.0, 1.0, 6.0], (2, 2 * count)), axis=1),
        np.array(cells) + count * (1 + 1j),
    )
    return Path(_curve(lines[0, z.real.astype(int)], lines[1, z.imag.astype(int)]))


# Planar paths that come close to themselves. A few of the coils cross.
CRAMPED: dict[str, Callable[[Generator], Path]] = {
    kind.__name__: kind for kind in (serpentine, coil, star, combed, maze)
}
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
    return [(KINDS | CRAMPED)[kind](rng) for _ in range(count)]
