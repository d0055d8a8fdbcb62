"""Makes curvature continuous, exactly, with one linear solve.

With arms A and B and handles b (arriving) and a (leaving), the curvatures at a vertex agree when its
tangent is parallel to A / b² + B / a². Freezing that sum's length at its present value makes the rule linear
in tangents m that need not be unit. Scaling both handles of a vertex by |m| keeps their ratio, and puts each
far handle where the solve assumed it, so no iteration is left unfinished.
"""

from __future__ import annotations

import numpy as np

from ...numerics.tridiagonal import solve_tridiagonal
from ...vectors import TINY, Array, dot, norm, pick
from .draft import Draft, Role

# A row that depends this strongly on its neighbours has arms that all but cancel, and no usable solution.
ILL_POSED = 3.0
# A solution is wild where it scales the handles by more than this, or turns this far (a cosine) from a chord.
WILD_SCALE, WILD_COSINE = 2.0, -0.4
# The sine between a free end's tangent and its chord stays below this.
END_SINE = 0.98
END_STEPS = 3


def match_curvatures(draft: Draft, active: Array) -> Array:
    """Moves the active tangents. Returns a mask of the vertices at which the answer cannot be used."""
    layout = draft.layout
    leaving, arriving = draft.handles()
    before, after = draft.arms(leaving, arriving)
    ratio = (leaving / arriving) ** 2
    before *= ratio
    before += after
    length = norm(before)
    lower, upper = layout.behind(leaving) * ratio, layout.ahead(arriving)
    smooth = active & draft.has(Role.SMOOTH)
    ill_posed = smooth & (lower + upper > ILL_POSED * length)
    solved = smooth & ~ill_posed

    scale = solved / (length + TINY)
    lower *= scale
    upper *= scale
    right = draft.along_in * (draft.chords_in * ratio * scale)
    right += draft.along * (draft.chords * scale)
    np.copyto(right, draft.tangents, where=~solved)
    for slots, step in draft.free_ends(active):
        near, far, coupling = (leaving, arriving, upper) if step > 0 else (arriving, leaving, lower)
        coupling[slots], right[:, slots] = _end_row(draft, slots, step, near[slots], far[slots + step])

    tangents = solve_tridiagonal(layout, lower, upper, right)
    stretch = norm(tangents) + TINY
    tangents /= stretch
    draft.tangents = tangents
    draft.leaving *= stretch
    draft.arriving *= stretch
    backward = np.minimum(dot(tangents, draft.along), dot(tangents, draft.along_in)) < WILD_COSINE
    return ill_posed | (smooth & (backward | (stretch > WILD_SCALE) | (stretch < 1 / WILD_SCALE)))


def _end_row(draft: Draft, slots: Array, step: int, near: Array, far: Array) -> tuple[Array, Array]:
    """The neighbour's tangent, mirrored in the chord and scaled so that the curvatures are in `end_ratio`."""
    along, chords = (draft.along, draft.chords) if step > 0 else (draft.along_in, draft.chords_in)
    chord, near, far, ratio = (
        pick(along, slots),
        near / chords[slots],
        far / chords[slots],
        draft.end_ratio[slots],
    )
    cosine = dot(pick(draft.tangents, slots + step), chord)
    sine = np.sqrt(np.maximum(1 - cosine**2, 0))
    # The gain is the ratio of the two sines. It depends a little on the end's own cosine, so go round a few
    # times.
    ratio = ratio * (near / far) ** 2
    divisor = np.maximum(1 - far * cosine, 0.1) + ratio * near * np.maximum(cosine, 0)
    own, most = np.maximum(cosine, 0.5), END_SINE / (sine + 1e-9)
    gain = most
    for _ in range(END_STEPS):
        gain = np.minimum(np.maximum((ratio * (1 - near * own) + far * own) / divisor, 0), most)
        own = np.sqrt(1 - (gain * sine) ** 2)
    return gain, chord * (own + gain * cosine)
