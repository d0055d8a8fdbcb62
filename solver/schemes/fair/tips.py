"""Rounds the tip of a span that must turn back to meet a fixed tangent, as in a hairpin beside a straight."""

from __future__ import annotations

import numpy as np

from ...judging import measures
from ...judging.faults import cusps
from ...judging.signs import convex_side, wrong_signs
from ...numerics import bezier
from ...numerics.blocks import in_blocks
from ...numerics.layout import slots_of
from ...vectors import Array, dot, pick
from .draft import DraftCurve, TangentRole

# The handles to try, as shares of the chord. They are longer than a span could use without a cusp to avoid.
SHARES = np.geomspace(0.01, 1.5, 20)
# Bending is weighed by this power of the span's length, as the roundest tip lies far beyond its vertex.
LENGTH_POWER = 4
# So many spans are searched at once, each with every pair of those.
SPANS = 8
# The rounding in a leg, on a unit chord.
ROUNDING = 1e-15


def round_tips(draft: DraftCurve, slack: float) -> None:
    """Gives each span with a cusp the handles that bend it least with none, if any also keep its signs."""
    layout = draft.layout
    pinned = slots_of((draft.role == TangentRole.PINNED) | (draft.role == TangentRole.SETTLED))
    if not len(pinned):
        return
    tangents = pick(draft.tangents, pinned)
    leaves, arrives = (pinned[dot(tangents, pick(x, pinned)) < 0.0] for x in (draft.along, draft.along_in))
    if not len(leaves) + len(arrives):
        return
    spans = np.union1d(leaves, layout.previous[arrives])
    arriving, leaving = draft.handles()
    present = np.array([leaving[spans], arriving[layout.next[spans]]]) / draft.chords[spans]
    spans = spans[cusps(_cubics(draft, spans, present))]
    if not len(spans):
        return
    best = in_blocks(lambda block: _search(draft, block, min(slack, 1)), spans, block=SPANS)
    spans, best = spans[best[0] > 0], best[:, best[0] > 0]
    ends = layout.next[spans]
    draft.natural[1, spans], draft.natural[0, ends] = best * draft.chords[spans] / slack
    draft.factors[1, spans] = draft.factors[0, ends] = slack
    draft.loosen(layout.mask(np.concatenate([spans, ends])), TangentRole.HAIRPIN)


def _cubics(draft: DraftCurve, spans: Array, handles: Array) -> Array:
    """On a unit chord from the origin."""
    leaving, arriving = pick(draft.tangents, spans), pick(draft.tangents, draft.layout.next[spans])
    chord = pick(draft.along, spans)
    return bezier.hermite(0 * chord, chord, leaving * handles[0], arriving * handles[1])


def _search(draft: DraftCurve, spans: Array, slack: float) -> Array:
    """The best pair of handles for each span; zero where none will do."""
    pairs = np.array(np.meshgrid(SHARES, SHARES)).reshape(2, -1)
    each = spans.repeat(pairs.shape[1])
    handles = np.tile(pairs, len(spans)) * (slack * draft.reach[each] / draft.chords[each])
    control = _cubics(draft, each, handles)
    sides = pick(draft.side_out, each), pick(draft.side_in, draft.layout.next[each])
    turns, twists = wrong_signs(
        np.diff(control, axis=0), *sides, convex_side(*sides), draft.twist_sign[each], ROUNDING
    )
    sound = slots_of(~(turns | twists | cusps(control)))
    bending, control = np.full(len(each), np.inf), pick(control, sound)
    if len(sound):
        bending[sound] = measures.bending(control) * measures.lengths(control) ** LENGTH_POWER
    bending = bending.reshape(len(spans), -1)
    best = bending.argmin(axis=1) + pairs.shape[1] * np.arange(len(spans))
    return handles[:, best] * np.isfinite(bending.ravel()[best])
