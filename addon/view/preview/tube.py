"""Coloured tubes round sampled curves, from the builder that Make Mesh uses."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....solver.meshing import Caps, PolygonMesh, Rings, Section, sweep
from ....solver.toolkit import Layout
from ....solver.vectors import Array
from ..analysis.sampling import Samples


class Tube(NamedTuple):
    mesh: PolygonMesh
    rings: Array  # (v,) the ring that each vertex belongs to


def rings_of(samples: Samples, colours: Array) -> tuple[Rings, Array]:
    """A ring at every sample, since the colour changes along straights too; and each ring's colour."""
    chains = samples.chains
    kept = np.ones((len(chains.segments), samples.steps + 1), bool)
    kept[:, -1] = ~chains.layout.is_span
    layout = Layout(chains.counts * samples.steps + ~chains.closed, chains.closed)
    arriving, joined = samples.tangent.copy(), chains.layout.spans
    arriving[:, chains.layout.next[joined], 0] = samples.tangent[:, joined, -1]
    points, arriving, leaving = (each[:, kept] for each in (samples.position, arriving, samples.tangent))
    return Rings.through(layout, points, arriving, leaving, np.ones(layout.size)), colours[kept]


def tube(rings: Rings, radius: float, sides: int, caps: Caps) -> Tube:
    """A flat cap is one face."""
    section, layout = Section.circle(radius, sides), rings.layout
    mesh = sweep(rings, replace(section, cap=(tuple(range(sides)),)) if caps == "FLAT" else section, caps)
    ends = np.append(layout.starts, layout.ends)
    in_each_cap = (len(mesh.vertices) - layout.size * sides) // max(len(ends), 1)
    return Tube(mesh, np.append(np.arange(layout.size).repeat(sides), ends.repeat(in_each_cap)))
