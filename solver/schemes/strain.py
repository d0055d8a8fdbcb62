"""Cubics of least strain energy, after Jaklič and Žagar: local, and in closed form."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..judging.notes import Finding, Kind
from ..numerics.blocks import in_blocks
from ..options import option
from ..paths.pieces import Pieces
from ..vectors import Array, between, dot
from .base import Chain, Scheme, per_vertex, span_ends
from .handles import circle_handle

# Past a right angle the energy is least with a handle of length zero, so over these turns the optimum
# fades to the bisector.
FADE = (np.pi / 3, np.pi / 2)
# The exact handles are regular when both cosines between tangent and chord exceed this.
REGULAR = 1 / 3
# A handle that projects to less than this share of a third of its chord would all but stop the curve.
SHORTEST = 0.01
# The default `alpha`, whose tangents bisect their turns, and how far a stored or typed copy of it may be off.
BISECTING, SAME_ALPHA = 2 / 3, 1e-3


@dataclass(frozen=True)
class Strain(Scheme):
    """Cubics of least strain energy. A moved point changes only the four spans around it.

    Parameters
    ----------
    alpha : float
        Knot steps are chord lengths to this power, from 0 to 1. At 2/3 each tangent bisects its turn.
    bias : float or sequence of float, optional
        Each tangent's share of its turn, from the edge before (0) to the edge after (1). Overrides `alpha`.
    handles : {"projected", "exact"}
        A third of the edge as seen along the tangent, or the lengths of least strain.

    Notes
    -----
    Curvature may jump at the points. From Jaklič and Žagar, "Planar cubic G¹ interpolatory splines with
    small strain energy" (2011).

    Examples
    --------
    >>> from fair_curves.solver import fit
    >>> fit([(0, 0), (2, 1), (3, 3), (6, 2)], Strain()).report.continuity
    'G1'
    """

    key = "STRAIN"
    label = "Strain (tight, local)"
    summary = "Hugs the path, and a moved point changes only the spans near it. Curvature may jump at points"

    alpha: float = option(
        BISECTING,
        "Spacing",
        "Which edge a tangent follows: below 2/3 the longer one, above it the shorter. Bias overrides it",
        low=0.0,
        high=1.0,
    )
    bias: Any = option(  # noqa: RUF009 - a field
        None,
        "Bias",
        "Set every tangent between its edges yourself: 0 follows the edge before it, and 1 the edge after it",
        low=0.0,
        high=1.0,
        optional=True,
        many=True,
    )
    handles: str = option(
        "projected",
        "Handles",
        "How long the handles are",
        choices=(
            ("projected", "Projected", "A third of the edge, as seen along the tangent. Never makes a loop"),
            ("exact", "Least Strain", "The lengths that strain each span least. A little rounder"),
        ),
    )

    @property
    def keeps_straights(self) -> bool:
        return False

    def varying(self) -> dict[str, tuple[Any, str]]:
        return {"bias": (self.bias, "vertex")} if np.ndim(self.bias) else {}

    def build(self, pieces: Pieces) -> Chain:
        paths, spans = pieces.paths, pieces.paths.layout.spans
        columns = paths.along_in, paths.along, paths.sines, paths.cosines, paths.chords / paths.chords_in
        bias = () if self.bias is None else (per_vertex(paths, "bias", self.bias),)
        tangents = in_blocks(self._tangents, *columns, *bias)
        ends = np.flatnonzero(paths.layout.is_end)
        tangents[:, ends] = paths.along_in[:, ends] + paths.along[:, ends]
        np.copyto(tangents, pieces.pins, where=pieces.pinned)
        cosines = np.array(span_ends(pieces, dot(tangents, paths.along), dot(tangents, paths.along_in)))
        handles, short = projected_handles(cosines, np.array(span_ends(pieces, pieces.pinned)))
        findings = [
            Finding(Kind.FALLBACK, spans[short], "a tangent is too far from its chord for a projected handle")
        ]
        if self.bias is not None and abs(self.alpha - BISECTING) > SAME_ALPHA:
            _, firsts = np.unique(paths.owner, return_index=True)
            findings.insert(
                0, Finding(Kind.FALLBACK, firsts, "bias sets every tangent, so alpha (Spacing) is ignored")
            )
        if self.handles == "exact":
            regular, cosine = (cosines > REGULAR).all(axis=0), dot(*span_ends(pieces, tangents))
            handles = np.where(regular, (2 * cosines - cosine * cosines[::-1]) / (4 - cosine**2), handles)
            findings.append(
                Finding(Kind.FALLBACK, spans[~regular], "too sharp for exact handles; projected instead")
            )
        return Chain(pieces.cubics(tangents, *(handles * paths.chords[spans])), spans, findings)

    def _tangents(
        self,
        before: Array,
        after: Array,
        sines: Array,
        cosines: Array,
        ratios: Array,
        bias: Array | None = None,
    ) -> Array:
        turn = np.arctan2(sines, cosines) + 1e-30  # so that no turn at all gives the chord
        if bias is None:
            weight = ratios ** (2 - 3 * self.alpha)
            best = np.arctan2(weight * np.sin(2 * turn), 1 + weight * np.cos(2 * turn)) / 2
            first = best + np.interp(turn, FADE, (0, 1)) * (turn / 2 - best)
        else:
            first = turn * bias
        return between(before, after, turn, first)


def projected_handles(cosines: Array, given: Array | bool) -> tuple[Array, Array]:
    """Both handles of each span as shares of its chord, and a mask of the spans where projection fails.

    A hairpin then keeps a small tip, and a tangent that was `given` or points backward gets room to turn.
    """
    short = cosines < SHORTEST
    roomy = short & (given | (cosines <= 0))
    return np.where(roomy, circle_handle(1.0, *cosines), np.maximum(cosines, SHORTEST) / 3), short.any(axis=0)
