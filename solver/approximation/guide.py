"""Few curvature-continuous cubics within the tolerance of each piece."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..numerics import bezier
from ..numerics.layout import Layout
from ..paths.pieces import Pieces
from ..schemes.fair.rounds import fair
from ..vectors import Array, across, norm, pick
from .refinement import Refinement
from .samples import most_bulge, samples_of
from .track import Track

# A cut this close to a joint would leave a sliver, so the joint serves.
SLIVER = 1e-4


class Guide(NamedTuple):
    """One column per segment, in order along the pieces."""

    control: Array
    position: Array  # where it starts: a slot of the pieces, plus the share of that slot's edge
    end: Array
    error: Array  # the distance to the farthest vertex beside it

    def take(self, which: Array) -> Guide:
        return Guide(*(pick(column, which) for column in self))

    def layout(self, pieces: Pieces) -> Layout:
        layout = pieces.paths.layout
        return Layout(np.bincount(layout.path[self.position.astype(int)]), layout.closed)

    def replaced(self, pieces: Pieces, chosen: Array, other: Guide) -> Guide:
        """With the other's segments in the chosen pieces."""
        both = Guide(*(np.concatenate(columns, axis=-1) for columns in zip(self, other, strict=True)))
        is_other = np.arange(len(both.end)) >= len(self.end)
        kept = np.flatnonzero(chosen[pieces.paths.layout.path[both.position.astype(int)]] == is_other)
        return both.take(kept[np.argsort(both.position[kept], kind="stable")])

    def cut(self, which: Array, t: Array | float, at: Array) -> Guide:
        """Splits the given segments at the parameters `t`, which lie at the positions `at`."""
        guide = self.take(np.sort(np.concatenate([np.arange(len(self.end)), which])))
        first = which + np.arange(len(which))
        guide.control[..., first], guide.control[..., first + 1] = bezier.split(pick(self.control, which), t)
        guide.end[first] = guide.position[first + 1] = at
        return guide


def guide_of(pieces: Pieces, tolerance: Array, joints: Array, preserve_shape: bool) -> tuple[Guide, Array]:
    """Also masks the pieces that could not be approximated, and pass through every point instead.

    `joints` are sorted slots at which a segment must start, at most one to a piece.
    """
    paths, layout = pieces.paths, pieces.paths.layout
    track = Track(paths, tolerance)
    fit = Refinement(pieces, samples_of(track, tolerance))
    failed = fit.run()
    guide = _read(fit, track, joints)
    # Knots that were added while the fit was still far off are not all needed.
    fit.thin()
    thinned = ~fit.run()
    second = _read(fit, track, joints)
    thinned &= failed | (second.layout(pieces).counts < guide.layout(pieces).counts)
    guide, failed = guide.replaced(pieces, thinned, second), failed & ~thinned

    # With no fewer segments than edges, the curve through every point is the better one, if it stays as near.
    through = failed | (guide.layout(pieces).counts >= layout.counts - ~layout.closed)
    if through.any():
        spans, cubics = layout.spans, fair(pieces, preserve_shape=preserve_shape).cubics(pieces)
        handles = across((cubics[1:3] - cubics[0]).swapaxes(0, 1), paths.along[:, None, spans])
        near = 0.75 * norm(handles).max(axis=0) <= most_bulge(paths, layout.spread(tolerance))[spans]
        through &= failed | (np.bincount(layout.path[spans], ~near) == 0)
        guide = guide.replaced(
            pieces, through, Guide(cubics, spans.astype(float), spans + 1.0, np.zeros(len(spans)))
        )
    return guide, failed


def _read(fit: Refinement, track: Track, joints: Array) -> Guide:
    knots, samples, paths = fit.knots, fit.samples, track.paths
    spans = np.flatnonzero(knots.is_span)
    piece, curves = knots.layout.path[spans], knots.layout.select(spans)
    control = knots.cubics(fit.control, spans) * samples.lengths[piece] + pick(samples.origins, piece)
    control[3] = curves.ahead(control[0])
    control[0][:, curves.starts] = pick(paths.points, paths.layout.starts)
    control[3][:, curves.ends] = pick(paths.points, paths.layout.ends)

    slots, share = track.locate(
        piece, (np.interp(knots.starts[spans], fit.feet, samples.home) - 2 * piece).clip(0, 1 - 1e-9)
    )
    position = slots + np.minimum(share, 1 - 1e-6)
    position[curves.first] = paths.layout.first
    end = curves.ahead(position)
    end[curves.last] = paths.layout.last + paths.layout.closed

    places = fit.feet[samples.is_vertex]
    beside = np.searchsorted(spans, knots.span_at(places))
    error = np.zeros(len(spans))
    np.maximum.at(
        error, beside, fit.distances(np.flatnonzero(samples.is_vertex)) * samples.lengths[paths.layout.path]
    )

    which = beside[joints]
    t = np.clip((places[joints] - knots.starts[spans[which]]) / knots.steps[spans[which]], 0, 1)
    early, late = (
        (t < SLIVER) & ~np.isin(which, curves.first),
        (t > 1 - SLIVER) & ~np.isin(which, curves.last),
    )
    serves = early | late
    position[(which + late)[serves]] = end[(which - early)[serves]] = joints[serves]
    guide = Guide(control, position, end, error)
    return guide.cut(which[~serves], t[~serves].clip(SLIVER, 1 - SLIVER), joints[~serves])
