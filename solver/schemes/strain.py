"""Cubics of least strain energy, after Jaklič and Žagar: local, and in closed form."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import bezier
from ..handles import circle_handle
from ..notes import Finding, Kind
from ..options import option
from ..outline import Pieces
from ..polyline import Polyline
from ..vectors import Array, dot, pick, unit
from .base import Chain, Scheme, per_vertex, span_ends

# Past a right angle the energy is least with a handle of length zero, so over these turns the optimum
# fades to the bisector.
FADE = (np.pi / 3, np.pi / 2)
# The exact handles are regular when both cosines between tangent and chord exceed this.
REGULAR = 1 / 3
# A handle that projects to less than this share of a third of its chord would all but stop the curve.
SHORTEST = 0.01


@dataclass(frozen=True)
class Strain(Scheme):
    key = "STRAIN"
    label = "Strain (tight, local)"
    summary = "Hugs the path, and a moved point changes only the spans near it. Curvature may jump at points"

    alpha: float = option(
        2 / 3,
        "Spacing",
        "Which edge a tangent follows: below 2/3 the longer one, above 2/3 the shorter one",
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
        start, end = span_ends(pieces, np.where(pieces.pinned, pieces.pins, self._tangents(paths)))
        along, chords = pick(paths.along, spans), paths.chords[spans]
        cosines = np.array([dot(start, along), dot(end, along)])
        handles, short = projected_handles(cosines, np.array(span_ends(pieces, pieces.pinned)))
        findings = [
            Finding(Kind.FALLBACK, spans[short], "a tangent is too far from its chord for a projected handle")
        ]
        if self.handles == "exact":
            regular, between = (cosines > REGULAR).all(axis=0), dot(start, end)
            handles = np.where(regular, (2 * cosines - between * cosines[::-1]) / (4 - between**2), handles)
            findings.append(
                Finding(Kind.FALLBACK, spans[~regular], "too sharp for exact handles; projected instead")
            )
        handles *= chords
        return Chain(
            bezier.hermite(*span_ends(pieces, paths.points), start * handles[0], end * handles[1]),
            spans,
            findings,
        )

    def _tangents(self, paths: Polyline) -> Array:
        turn = np.arctan2(paths.sines, paths.cosines) + 1e-30  # so that no turn at all gives the chord
        if self.bias is None:
            weight = (paths.chords / paths.chords_in) ** (2 - 3 * self.alpha)
            best = np.arctan2(weight * np.sin(2 * turn), 1 + weight * np.cos(2 * turn)) / 2
            first = best + np.interp(turn, FADE, (0, 1)) * (turn / 2 - best)
        else:
            first = turn * per_vertex(paths, "bias", self.bias)
        tangents = unit(np.sin(turn - first) * paths.along_in + np.sin(first) * paths.along)
        return np.where(paths.layout.is_end, paths.along_in + paths.along, tangents)


def projected_handles(cosines: Array, given: Array | bool) -> tuple[Array, Array]:
    """Both handles of each span as shares of its chord, and a mask of the spans where projection fails.

    A hairpin then keeps a small tip, and a tangent that was `given` or points backward gets room to turn.
    """
    short = cosines < SHORTEST
    roomy = short & (given | (cosines <= 0))
    return np.where(roomy, circle_handle(1.0, *cosines), np.maximum(cosines, SHORTEST) / 3), short.any(axis=0)
