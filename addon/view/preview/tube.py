"""Quad tubes round sampled curves."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....solver.toolkit import Layout, carried_normals, positions, rolled
from ....solver.vectors import Array, across, cross, dot, norm, unit
from ..study.sampling import Samples

WIDEST_MITRE = 2  # times the radius, at a sharp corner


class Tube(NamedTuple):
    vertices: Array  # (n, 3)
    colours: Array  # (n, 4)
    quads: Array  # (k, 4)
    caps: Array  # (2 × open chains, sides)

    @staticmethod
    def join(parts: Sequence["Tube"]) -> "Tube":
        offsets = np.cumsum([0, *(len(part.vertices) for part in parts)])
        moved = [
            part._replace(quads=part.quads + offset, caps=part.caps + offset)
            for part, offset in zip(parts, offsets, strict=False)
        ]
        return Tube(*(np.concatenate(column) for column in zip(*moved, strict=True)))


def sweep(samples: Samples, colours: Array, radius: float, sides: int) -> Tube:
    """One ring of `sides` vertices at each sample. Faces point outward."""
    chains, width = samples.chains, samples.steps + 1
    kept = np.ones((len(chains.segments), width), bool)
    kept[:, -1] = ~chains.layout.is_span
    rings = Layout(chains.counts * samples.steps + ~chains.closed, chains.closed)

    arriving = samples.tangent.copy()
    joined = np.flatnonzero(chains.layout.is_span)
    arriving[:, chains.layout.next[joined], 0] = samples.tangent[:, joined, -1]
    arriving, leaving = arriving[:, kept], samples.tangent[:, kept]
    between = arriving + leaving
    axis = np.where(norm(between) > 1e-6, unit(between), leaving)
    axis[2, ~axis.any(0)] = 1  # a segment of no length has no direction of its own

    normal = _untwisted_normals(axis, rings)
    turn = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    spokes = normal[..., None] * np.cos(turn) + cross(axis, normal)[..., None] * np.sin(turn)
    # At a corner the ring lies on the bisector, and is stretched so that the tube keeps its thickness.
    bend = unit(across(leaving - arriving, axis))[..., None]
    stretch = 1 / np.maximum(norm(between) / 2, 1 / WIDEST_MITRE) - 1
    spokes += bend * dot(spokes, bend) * stretch[:, None]
    vertices = samples.position[:, kept, None] + radius * spokes

    index = np.arange(rings.size * sides).reshape(-1, sides)
    here, there = index[rings.is_span], index[rings.next[rings.is_span]]
    quads = np.stack([here, np.roll(here, -1, 1), np.roll(there, -1, 1), there], -1).reshape(-1, 4)
    caps = np.vstack([index[rings.starts, ::-1], index[rings.ends]])
    return Tube(vertices.reshape(3, -1).T, np.repeat(colours[kept], sides, 0), quads, caps)


def _untwisted_normals(axis: Array, rings: Layout) -> Array:
    """Normals that turn as little as can be. Round a closed chain, what is left over is shared out evenly."""
    normals, gap = carried_normals(rings, axis)
    return rolled(normals, axis, rings.spread(gap / rings.counts) * positions(rings.counts))
