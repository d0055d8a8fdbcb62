"""Two cubics per span that match curvature vectors as well as tangents: geometric Hermite interpolation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import bezier
from ..blocks import SAMPLED_BLOCK, in_blocks
from ..fairing import fair
from ..gc2 import Ends, family_of_cubic, least_bending, match
from ..notes import Finding, Kind
from ..options import option
from ..outline import Pieces
from ..signs import convex_side
from ..vectors import Array, norm, pick
from .base import Chain, Scheme, span_ends, with_parts

# From Fair's own cubic, one step of the search finds all but a thousandth of the bending that can be saved.
SEARCH_STEPS = 1
# A knot off the middle makes torsion uneven, so there it must save this share of the bending.
WORTH = 2e-3
# A span whose tangents are this close to its chord has no energy to save that rounding would not hide.
SHALLOW = 1e-3


@dataclass(frozen=True)
class GC2(Scheme):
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

    def build(self, pieces: Pieces) -> Chain:
        paths, spans = pieces.paths, pieces.paths.layout.spans
        faired = fair(pieces)
        cubics, findings = faired.cubics(pieces), faired.findings
        given = (
            np.zeros(paths.layout.size, bool) if paths.curvatures is None else ~np.isnan(paths.curvatures[0])
        )
        matched = np.flatnonzero(np.logical_or(*span_ends(pieces, given)))
        handles = np.array(span_ends(pieces, faired.leaving, faired.arriving))
        halves, knots = in_blocks(
            self._recut, cubics, *span_ends(pieces, faired.tangents), handles, block=SAMPLED_BLOCK
        )
        lost = (
            np.full(len(spans), self.slide is not None and not 0 < self.slide < 1) & ~pieces.straight[spans]
        )

        divided, quarters = matched, np.zeros((4, 3, 4, 0))
        if len(matched):
            halves[..., matched], quarters, knots[matched], needs, slid = self._match(
                pieces, faired.tangents, pick(cubics, matched), spans[matched]
            )
            divided, quarters = matched[needs], quarters[..., needs]
            # Fair's tension is gone from the spans that were built anew.
            findings = [
                f._replace(slots=np.setdiff1d(f.slots, spans[matched])) if f.kind is Kind.TENSION else f
                for f in findings
            ]
            lost[matched] = ~slid & (self.slide is not None)
        findings = [
            *findings,
            Finding(
                Kind.SUBDIVIDED, spans[divided], "split in two: no single span matches both curvatures well"
            ),
            Finding(Kind.FALLBACK, spans[lost], "this slide has no curve here, so the span chose its own"),
        ]
        control = halves.swapaxes(2, 3).reshape(4, 3, -1)
        chain = Chain(control, np.repeat(spans, 2), findings, np.column_stack([0 * knots, knots]).ravel())
        which, knot = (2 * divided[:, None] + [0, 1]).ravel(), knots[divided]
        starts = np.column_stack([0 * knot, knot / 2, knot, (1 + knot) / 2]).reshape(-1, 2)
        return with_parts(chain, which, quarters.swapaxes(2, 3).reshape(4, 3, -1, 2), starts)

    def _recut(self, cubics: Array, leaving: Array, arriving: Array, handles: Array) -> tuple[Array, Array]:
        """The spans that keep the end curvatures of Fair's cubics, shaped (4, 3, 2, m), and their knots."""
        length = norm(cubics[3] - cubics[0])
        chord = (cubics[3] - cubics[0]) / length
        family = family_of_cubic(leaving, arriving, chord, handles / length)
        knot = np.full(len(length), 0.5 if self.knot is None else self.knot)
        fixed = self.slide is not None and 0 < self.slide < 1
        x = np.full(len(length), self.slide) if fixed else knot
        if self.knot is None or not fixed:
            start = x if fixed else knot  # Fair's own cubic, whichever of the two is free
            knot = start if self.knot is None else knot
            best = least_bending(
                family, knot, x, self.knot is None, np.full(len(x), not fixed), SEARCH_STEPS, WORTH
            )
            bends = norm(leaving - chord) + norm(arriving - chord) > SHALLOW
            knot, x = np.where(bends, best, [knot, x])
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
            return match(Ends(*columns[:5]), *columns[5:], knot=self.knot, slide=self.slide)

        blur = 4 * paths.noise[slots] / length
        halves, quarters, *rest = in_blocks(solve, *ends, side, shape.hand[slots], blur, block=SAMPLED_BLOCK)
        return *(_placed(parts, cubics[0], cubics[3], length) for parts in (halves, quarters)), *rest


def _placed(parts: Array, start: Array, end: Array, length: Array) -> Array:
    """Parts on a unit chord, moved onto their spans."""
    parts = parts * length + start[:, None]
    parts[3, :, -1] = end
    return parts
