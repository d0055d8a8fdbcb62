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
from .draft import DraftCurve, OpenEnds, TangentRole

# A row that depends this strongly on its neighbours has arms that all but cancel, and no usable solution.
ILL_POSED = 3.0
# A solution is unstable where it scales the handles by more than this, or turns this far (a cosine) from a
# chord.
UNSTABLE_SCALE, UNSTABLE_COSINE = 2.0, -0.4
# The sine between a free end's tangent and its chord stays below this.
END_SINE = 0.98
END_STEPS = 3


def match_curvatures(draft: DraftCurve, active: Array) -> Array:
    """Moves the active tangents. Returns a mask of the vertices at which the answer cannot be used."""
    handles = draft.handles()
    lower, upper = draft.far_handles(handles)
    ratio = np.square(handles[1] / handles[0])
    lower *= ratio
    right = draft.steps[0] * ratio
    right += draft.steps[1]
    arms = draft.layout.times_beside(lower, draft.tangents, -1)
    arms += draft.layout.times_beside(upper, draft.tangents, 1)
    length = norm(np.subtract(right, arms, out=arms))
    del arms, ratio  # frees memory for the solve
    smooth = active & (draft.role == TangentRole.SMOOTH)
    solved = smooth & (lower + upper <= ILL_POSED * length)

    length += TINY
    scale = np.divide(solved, length, out=length)
    lower *= scale
    upper *= scale
    right *= scale
    np.copyto(right, draft.tangents, where=~solved)
    ends = draft.free_ends.among(active)
    if len(ends.slots):
        # The solve drops the coupling on the side that has no neighbour.
        gain, right[:, ends.slots] = _end_rows(draft, ends, handles)
        lower[ends.slots] = upper[ends.slots] = gain

    tangents = solve_tridiagonal(draft.layout, lower, upper, right)
    stretch = norm(tangents) + TINY
    tangents /= stretch
    draft.tangents = tangents
    draft.natural *= stretch
    backward = np.minimum(dot(tangents, draft.along_in), dot(tangents, draft.along)) < UNSTABLE_COSINE
    unstable = backward | (stretch > UNSTABLE_SCALE) | (stretch < 1 / UNSTABLE_SCALE)
    return smooth & (unstable | ~solved)


def _end_rows(draft: DraftCurve, ends: OpenEnds, handles: Array) -> tuple[Array, Array]:
    """The neighbour's tangent, mirrored in the chord and scaled so that the curvatures are in `end_ratio`."""
    near = handles[ends.side, ends.slots] / ends.chords
    far = handles[1 - ends.side, ends.neighbours] / ends.chords
    cosine = dot(pick(draft.tangents, ends.neighbours), ends.along)
    zero = np.zeros(len(near))  # numpy is faster with arrays than with scalars here
    one = zero + 1.0
    squared_sine = np.maximum(one - cosine * cosine, zero)
    # The gain is the ratio of the two sines. It depends a little on the end's own cosine, so go round a few
    # times.
    ratio = draft.end_ratio[ends.slots] * np.square(near / far)
    pull = ratio * near
    divisor = np.maximum(one - far * cosine, 0.1) + pull * np.maximum(cosine, zero)
    base, slope = ratio / divisor, (far - pull) / divisor
    own, most = np.maximum(cosine, 0.5), END_SINE / (np.sqrt(squared_sine) + 1e-9)
    gain = most
    for _ in range(END_STEPS):
        gain = np.minimum(np.maximum(base + slope * own, zero), most)
        own = np.sqrt(one - gain * gain * squared_sine)
    return gain, ends.along * (own + gain * cosine)
