"""Cubics of least strain and curvature variation together, after Li: one global solve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..judging.notes import Kind, found
from ..numerics.tridiagonal import solve_tridiagonal
from ..options import option
from ..paths.pieces import Pieces
from ..vectors import norm, unit
from .base import Chain, Scheme, span_ends

# A speed below this share of the slower chord's would all but stop the curve.
SLOWEST = 1e-3


@dataclass(frozen=True)
class Energy(Scheme):
    """The classic spline: least strain and curvature variation over the whole path, in one linear solve.

    Parameters
    ----------
    variation_weight : float
        The weight of curvature variation against strain. At 0 this is the natural cubic spline.
    alpha : float
        Knot steps are chord lengths to this power, from 0 to 1.

    Notes
    -----
    It may overshoot, and does not keep the path's shape. From Li, "Constructing planar C¹ cubic Hermite
    interpolation curves via approximate energy minimization" (2019).

    Examples
    --------
    >>> from fair_curves.solver import fit
    >>> fit([(0, 0), (2, 1), (3, 3), (6, 2)], Energy(variation_weight=0)).report.continuity
    'G2'
    """

    key = "ENERGY"
    label = "Energy (classic spline)"
    summary = "The textbook spline, as a thin strip of wood would bend. Fast and supple, but it may overshoot"

    variation_weight: float = option(
        1.0,
        "Evenness",
        "How much an even bend matters, against a small one. 0 gives the natural cubic spline",
        low=0.0,
        high=1000.0,
        usual=(0.0, 5.0),
    )
    alpha: float = option(
        1.0,
        "Spacing",
        "How much edge lengths count: 0 treats all edges alike, and 1 goes by their full length",
        low=0.0,
        high=1.0,
    )

    @property
    def keeps_straights(self) -> bool:
        return False

    def build(self, pieces: Pieces) -> Chain:
        paths, layout = pieces.paths, pieces.paths.layout
        steps = paths.chords**self.alpha
        after = layout.is_span / steps
        before = layout.behind(after)
        weight = 18 * self.variation_weight
        scale = 1 / ((2 + weight) * (before + after))
        lower, upper = (1 + weight) * scale * before, (1 + weight) * scale * after
        right = paths.steps * after**2
        right += layout.behind(right)
        right *= (3 + 2 * weight) * scale

        velocities = solve_tridiagonal(layout, lower.copy(), upper.copy(), right)
        pace = paths.chords / steps
        least = SLOWEST * np.where(before > 0, np.minimum(pace, layout.behind(pace)), pace)
        if pieces.pinned.any():
            np.copyto(right, pieces.pins * np.maximum(norm(velocities), least), where=pieces.pinned)
            velocities = solve_tridiagonal(layout, lower * ~pieces.pinned, upper * ~pieces.pinned, right)
        stalled = (norm(velocities) < least) & ~pieces.pinned
        velocities[:, stalled] = unit(paths.along_in[:, stalled] + paths.along[:, stalled]) * least[stalled]

        spans = layout.spans
        speeds, straight = np.array(span_ends(pieces, norm(velocities))), pieces.straight[spans]
        handles = np.where(straight, paths.chords[spans] / speeds, steps[spans]) / 3
        findings = [
            found(Kind.FALLBACK, stalled, "the solve stops the curve here, so it follows the bisector")
        ]
        return Chain(pieces.cubics(velocities, *handles), spans, findings)
