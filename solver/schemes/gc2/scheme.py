"""Two cubics per span that match curvature vectors as well as tangents: geometric Hermite interpolation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...judging.notes import Finding, Kind
from ...judging.signs import convex_side
from ...numerics import bezier
from ...numerics.blocks import SAMPLED_BLOCK, in_blocks
from ...options import option
from ...paths.pieces import Pieces
from ...vectors import Array, dot, norm, pick
from ..base import Chain, Scheme, span_ends, with_parts
from ..fair.rounds import fair
from .family import family_of_cubic, least_bending
from .matching import match
from .placement import HermiteData

# From Fair's own cubic, further steps of the search save under a thousandth of the bending.
SEARCH_STEPS = 1
# A knot off the middle makes torsion uneven, so there it must save this share of the bending.
WORTH = 2e-3
# A span whose tangents are this close to its chord has no energy to save that rounding would not hide.
SHALLOW = 1e-3
# One with a handle below this share of its chord, or a tangent at this cosine to it, has all its energy in a
# spike, which no search can weigh.
TAUT, BACKWARD = 0.03, -0.43


@dataclass(frozen=True)
class GC2(Scheme):
    """Two cubics for each span, which match given curvature vectors as well as tangents.

    Parameters
    ----------
    knot : float, optional
        How far through each span its two cubics meet. By default each span takes what bends it least.
    slide : float, optional
        Where the middle control point lies, from the start tangent (0) to the end tangent (1). Likewise.

    Notes
    -----
    Curvatures that are not given come from `Fair`. A span that two cubics cannot match gets four. From Zhu
    and Wang, "Geometric Hermite interpolation for space curves by B-spline".

    Examples
    --------
    >>> from fair_curves.solver import fit
    >>> len(fit([(0, 0), (2, 1), (3, 3), (6, 2)], GC2()).segments)
    6
    """

    key = "GC2"
    label = "GC2 (match curvature)"
    summary = (
        "Two segments per span, which can match curvatures that you supply. Bends a little less than Fair"
    )
    takes_curvatures = True

    knot: float | None = option(
        None,
        "Knot",
        "How far through each span its two segments meet. Unset, each span picks what bends it least",
        low=0.01,
        high=0.99,
        optional=True,
    )
    slide: float | None = option(
        None,
        "Slide",
        "Moves each span's bulge from its start (0) to its end (1). Unset, it picks what bends it least",
        low=-4.0,
        high=5.0,
        usual=(0.05, 0.95),
        optional=True,
    )

    @property
    def untangles(self) -> bool:
        return True

    @property
    def _slides_on_cubic(self) -> bool:
        """Whether the slide is fixed, at a value that has a curve with any cubic's end curvatures."""
        return self.slide is not None and 0 < self.slide < 1

    def build(self, pieces: Pieces) -> Chain:
        spans, curvatures = pieces.paths.layout.spans, pieces.paths.curvatures
        faired = fair(pieces)
        cubics, findings = faired.cubics(pieces), faired.findings
        handles = np.array(span_ends(pieces, faired.leaving, faired.arriving))
        columns = cubics, *span_ends(pieces, faired.tangents), handles
        slid = pieces.straight[spans] | self._slides_on_cubic

        divided, quarters = spans[:0], np.zeros((4, 3, 4, 0))
        if curvatures is None:
            halves, knots = in_blocks(self._recut, *columns, block=SAMPLED_BLOCK)
        else:
            is_given = np.logical_or(*span_ends(pieces, ~np.isnan(curvatures[0])))
            given, free = np.flatnonzero(is_given), np.flatnonzero(~is_given)
            halves, knots = np.empty((4, 3, 2, len(spans))), np.empty(len(spans))
            if len(free):
                own = (pick(column, free) for column in columns)
                halves[..., free], knots[free] = in_blocks(self._recut, *own, block=SAMPLED_BLOCK)
            matched = self._match(pieces, faired.tangents, pick(cubics, given), spans[given])
            halves[..., given], quarters, knots[given], needs, slid[given] = matched
            divided, quarters = given[needs], quarters[..., needs]
            findings = [_unless_tense(finding, spans[given]) for finding in findings]
        findings.append(Finding(Kind.SUBDIVIDED, spans[divided], "split in two, to match both curvatures"))
        if self.slide is not None:
            findings.append(
                Finding(Kind.FALLBACK, spans[~slid], "this slide has no curve here; another was used")
            )
        return _chain(halves, knots, quarters, divided, spans, findings)

    def _recut(self, cubics: Array, leaving: Array, arriving: Array, handles: Array) -> tuple[Array, Array]:
        """The spans that keep the end curvatures of Fair's cubics, shaped (4, 3, 2, m), and their knots."""
        length = norm(cubics[3] - cubics[0])
        chord = (cubics[3] - cubics[0]) / length
        family = family_of_cubic(leaving, arriving, chord, handles / length)
        # A free knot or slide starts equal to the other, which gives Fair's own cubic.
        slide = self.slide if self._slides_on_cubic else None
        knot, x = (
            np.full(len(length), own or other or 0.5)
            for own, other in ((self.knot, slide), (slide, self.knot))
        )
        if self.knot is None or slide is None:
            free = self.knot is None, np.full(len(x), slide is None)
            best = least_bending(family, knot, x, *free, SEARCH_STEPS, WORTH)
            bends = norm(leaving - chord) + norm(arriving - chord) > SHALLOW
            spiked = (handles.min(axis=0) < TAUT * length) | (
                np.minimum(dot(leaving, chord), dot(arriving, chord)) < BACKWARD
            )
            knot, x = np.where(bends & ~spiked, best, [knot, x])
        return _placed(family.cubics(knot, x), cubics[0], cubics[3], length), knot

    def _match(self, pieces: Pieces, tangents: Array, cubics: Array, slots: Array) -> tuple[Array, ...]:
        """The spans with a given curvature at one end or both. Fair's cubic supplies any other."""
        paths, shape, following = pieces.paths, pieces.shape, pieces.paths.layout.next[slots]
        assert paths.curvatures is not None
        length = paths.chords[slots]
        given = np.array([pick(paths.curvatures, slots), pick(paths.curvatures, following)])
        bends = np.where(np.isnan(given), bezier.end_curvatures(cubics), given) * length
        ends = pick(tangents, slots), pick(tangents, following), pick(paths.along, slots), *bends
        side = convex_side(pick(shape.side_out, slots), pick(shape.side_in, following))

        def solve(*columns: Array) -> tuple[Array, ...]:
            return match(HermiteData(*columns[:5]), *columns[5:], knot=self.knot, slide=self.slide)

        blur = 4 * paths.noise[slots] / length
        taut = np.zeros((2, len(slots)))
        if pieces.tension is not None:
            handles = np.array([norm(cubics[1] - cubics[0]), norm(cubics[3] - cubics[2])])
            taut = handles / length * (pieces.tension[slots] < 1)
        halves, quarters, *rest = in_blocks(
            solve, *ends, side, shape.twist_sign[slots], blur, taut, block=SAMPLED_BLOCK
        )
        return *(_placed(parts, cubics[0], cubics[3], length) for parts in (halves, quarters)), *rest


def _placed(parts: Array, start: Array, end: Array, length: Array) -> Array:
    """Parts on a unit chord, moved onto their spans."""
    parts = parts * length + start[:, None]
    parts[3, :, -1] = end
    return parts


def _unless_tense(finding: Finding, rebuilt: Array) -> Finding:
    """Fair's tension is gone from the spans that were built anew."""
    return (
        finding._replace(slots=np.setdiff1d(finding.slots, rebuilt))
        if finding.kind is Kind.TENSION
        else finding
    )


def _chain(
    halves: Array, knots: Array, quarters: Array, divided: Array, spans: Array, findings: list[Finding]
) -> Chain:
    """Two segments for each span, and four for each that is `divided`."""
    control, starts = halves.swapaxes(2, 3).reshape(4, 3, -1), np.column_stack([0 * knots, knots]).ravel()
    which, knot = (2 * divided[:, None] + [0, 1]).ravel(), knots[divided]
    places = np.column_stack([0 * knot, knot / 2, knot, (1 + knot) / 2]).reshape(-1, 2)
    chain = Chain(control, np.repeat(spans, 2), findings, starts)
    return with_parts(chain, which, quarters.swapaxes(2, 3).reshape(4, 3, -1, 2), places)
