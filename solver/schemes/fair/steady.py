"""The steady curve: a smooth function of its points, with no repair and no choice by threshold."""

from __future__ import annotations

import numpy as np

from ...judging.notes import Kind, found
from ...numerics.tridiagonal import solve_tridiagonal
from ...paths.pieces import Pieces
from ...vectors import dot, unit
from .rounds import MOST_SLACK, Faired

PASSES = 2
# A row's neighbours weigh at most this much, so that the system is always well posed.
MOST_COUPLING = 0.8
# Over this range of a turn's cosine, equal curvature gives way to a round tip.
HAIRPIN = (-0.17, -0.6)


def steady(pieces: Pieces, slack: float) -> Faired:
    paths, layout = pieces.paths, pieces.paths.layout
    slack = float(slack if slack <= 1 else 1 + MOST_SLACK * np.tanh((slack - 1) / MOST_SLACK))
    along, along_in, chords, chords_in = paths.along, paths.along_in, paths.chords, paths.chords_in
    share = np.clip((paths.cosines - HAIRPIN[0]) / (HAIRPIN[1] - HAIRPIN[0]), 0, 1)
    tip = share * share * (3 - 2 * share)
    lean = (chords_in / chords) ** (0.5 + 0.5 * paths.cosines)
    fixed = tangents = np.where(pieces.pinned, pieces.pins, unit(along_in + lean * along))
    free = layout.is_end & ~pieces.pinned
    solved = (1 - tip) * ~(layout.is_end | pieces.pinned)
    leaving = arriving = chords
    for _ in range(PASSES):
        cos_out, cos_in = dot(tangents, along), dot(tangents, along_in)
        leaving = slack * (4 / 3) * chords / (2 + np.maximum(0, cos_out + layout.ahead(cos_in)))
        arriving, ratio = layout.behind(leaving), (leaving / layout.behind(leaving)) ** 2
        far = leaving * dot(tangents, layout.ahead(tangents))
        length = ratio * (chords_in * cos_in - layout.behind(far)) + chords * cos_out - far
        scale = solved / np.maximum(length, (arriving * ratio + leaving) / MOST_COUPLING)
        right = along_in * (chords_in * ratio * scale) + along * (chords * scale) + fixed * (1 - solved)
        cosine = np.where(layout.is_span, layout.ahead(cos_in), layout.behind(cos_out))
        gain = free * (0.7 + 0.3 * cosine)
        own = np.sqrt(np.maximum(1 - gain**2 * (1 - cosine**2), 0))
        right = np.where(free, (along + along_in) * (own + gain * cosine), right)
        lower, upper = arriving * ratio * scale + gain, leaving * scale + gain
        vectors = solve_tridiagonal(layout, lower, upper, right)
        tangents, stretch = unit(vectors), np.sqrt(dot(vectors, vectors))
        leaving, arriving = leaving * stretch, arriving * stretch
    leaving = np.where(pieces.straight, chords / 3, leaving)
    arriving = np.where(layout.behind(pieces.straight), chords_in / 3, arriving)
    hairpins = found(Kind.CURVATURE_JUMP, tip > 0, "curvature jumps, to keep a hairpin round")
    return Faired(tangents, leaving, arriving, [hairpins])
