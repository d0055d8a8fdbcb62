"""Few curvature-continuous cubics within the tolerance of each piece."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..judging.notes import Finding, Kind
from ..numerics import bezier
from ..numerics.layout import Layout
from ..paths.pieces import Pieces
from ..schemes.fair.rounds import fair
from ..vectors import Array, across, norm, pick
from .arc_length import ArcLength
from .fitter import BSplineFitter
from .guess import first_guess
from .refinement import RefinedSplines, refine
from .samples import FitSamples, most_bulge, samples_of

# A cut this close to a joint would leave a sliver, so the joint serves.
SLIVER = 1e-4


class GuideSpline(NamedTuple):
    """One column per segment, in order along the pieces."""

    control: Array
    position: Array  # where it starts: a slot of the pieces, plus the share of that slot's edge
    end: Array
    error: Array  # the distance to the farthest vertex beside it

    def take(self, which: Array) -> GuideSpline:
        return GuideSpline(*(pick(column, which) for column in self))

    def layout(self, pieces: Pieces) -> Layout:
        layout = pieces.paths.layout
        return Layout(np.bincount(layout.path[self.position.astype(int)]), layout.closed)

    def at(self, slots: Array) -> Array:
        """The segment beside each slot: the first that starts there, or else the one that passes it."""
        first = self.position.searchsorted(slots)
        return first - (np.append(self.position, np.inf)[first] > slots)

    def replaced(self, pieces: Pieces, chosen: Array, other: GuideSpline) -> GuideSpline:
        """With the other's segments in the chosen pieces."""
        both = GuideSpline(*(np.concatenate(columns, axis=-1) for columns in zip(self, other, strict=True)))
        is_other = np.arange(len(both.end)) >= len(self.end)
        kept = np.flatnonzero(chosen[pieces.paths.layout.path[both.position.astype(int)]] == is_other)
        return both.take(kept[np.argsort(both.position[kept], kind="stable")])

    def cut(self, which: Array, t: Array | float, at: Array) -> GuideSpline:
        """Splits the given segments at the parameters `t`, which lie at the positions `at`."""
        guide = self.take(np.sort(np.concatenate([np.arange(len(self.end)), which])))
        first = which + np.arange(len(which))
        guide.control[..., first], guide.control[..., first + 1] = bezier.split(pick(self.control, which), t)
        guide.end[first] = guide.position[first + 1] = at
        return guide


def guide_of(
    pieces: Pieces, arc_length: ArcLength, tolerance: Array, scale: Array, joints: Array, preserve_shape: bool
) -> tuple[GuideSpline, list[Finding]]:
    """Also gives findings, by slot of the pieces. One that cannot be approximated passes through every point.

    `scale` is as for `samples_of`. `joints` are sorted slots at which a segment must start, at most one
    to a piece.
    """
    paths, layout, samples = pieces.paths, pieces.paths.layout, samples_of(arc_length, tolerance, scale)
    fit = refine(BSplineFitter(pieces, samples, *first_guess(arc_length, samples)))
    guide, failed, findings = _read(fit, samples, arc_length, joints), fit.failed, []
    if failed.any():
        # A tolerance too fine to resolve was never tried, and so reached no cap.
        stuck = fit.failing & fit.curve.knots.layout.spread(samples.resolved)
        slots = _positions(fit, samples, arc_length, stuck.nonzero()[0]).astype(int)
        fallback = "nothing smoother is within the tolerance, so the curve meets every point from here"
        findings += [
            Finding(Kind.FALLBACK, layout.first[failed], fallback),
            Finding(Kind.ITERATION_CAP, slots, "more segments did not bring the curve near enough here"),
        ]

    # With no fewer segments than edges, the curve through every point is the better one, if it stays as near.
    through = failed | (guide.layout(pieces).counts >= layout.counts - ~layout.closed)
    if through.any():
        faired = fair(pieces, preserve_shape=preserve_shape)
        spans, cubics = layout.spans, faired.cubics(pieces)
        handles = across((cubics[1:3] - cubics[0]).swapaxes(0, 1), paths.along[:, None, spans])
        near = (
            0.75 * norm(handles).max(axis=0) <= (scale * most_bulge(paths, layout.spread(tolerance)))[spans]
        )
        through &= failed | (np.bincount(layout.path[spans], ~near) == 0)
        guide = guide.replaced(
            pieces, through, GuideSpline(cubics, spans.astype(float), spans + 1.0, np.zeros(len(spans)))
        )
        caps = (finding for finding in faired.findings if finding.kind is Kind.ITERATION_CAP)
        findings += [cap._replace(slots=cap.slots[through[layout.path[cap.slots]]]) for cap in caps]
    return guide, findings


def _positions(fit: RefinedSplines, samples: FitSamples, arc_length: ArcLength, spans: Array) -> Array:
    """Where each of the spans starts along the pieces."""
    # The two ends of a piece stay put, wherever the samples beside them have slid.
    knots, ends = fit.curve.knots, np.arange(2 * len(samples.lengths))
    gaps = samples.piece.searchsorted((ends + 1) // 2)
    feet, homes = (np.insert(places, gaps, ends) for places in (fit.feet, samples.start_places))
    piece, start_places = knots.layout.path[spans], np.interp(knots.starts[spans], feet, homes)
    slots, share = arc_length.locate(piece, (start_places - 2 * piece).clip(0, 1 - 1e-9))
    return slots + np.minimum(share, 1 - 1e-6)


def _read(fit: RefinedSplines, samples: FitSamples, arc_length: ArcLength, joints: Array) -> GuideSpline:
    knots, paths = fit.curve.knots, arc_length.paths
    spans = np.flatnonzero(knots.is_span)
    piece, curves = knots.layout.path[spans], knots.layout.select(spans)
    control = fit.curve.cubics(spans) * samples.lengths[piece] + pick(samples.origins, piece)
    control[3] = curves.ahead(control[0])
    control[0][:, curves.starts] = pick(paths.points, paths.layout.starts)
    control[3][:, curves.ends] = pick(paths.points, paths.layout.ends)

    position = _positions(fit, samples, arc_length, spans)
    position[curves.first] = paths.layout.first
    end = curves.ahead(position)
    end[curves.last] = paths.layout.last + paths.layout.closed

    vertices = samples.is_vertex.nonzero()[0]
    beside, farthest = fit.farthest(samples, vertices)
    error = farthest[spans] * samples.lengths[piece]

    which, places = spans.searchsorted(beside[joints]), fit.feet[vertices[joints]]
    t = np.clip((places - knots.starts[spans[which]]) / knots.steps[spans[which]], 0, 1)
    early, late = (
        (t < SLIVER) & ~np.isin(which, curves.first),
        (t > 1 - SLIVER) & ~np.isin(which, curves.last),
    )
    serves = early | late
    position[(which + late)[serves]] = end[(which - early)[serves]] = joints[serves]
    guide = GuideSpline(control, position, end, error)
    return guide.cut(which[~serves], t[~serves].clip(SLIVER, 1 - SLIVER), joints[~serves])
