"""Alternates between continuous curvature and the path's shape, until both hold."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...judging.notes import Finding, Kind, found
from ...numerics.layout import Layout, slots_of, some
from ...paths.pieces import Pieces
from ...vectors import Array, norm, pick
from .continuity import match_curvatures
from .draft import DraftCurve, TangentRole
from .guess import first_draft, mirror_ends, refresh_handles, round_off, settle
from .repair import SignMargins, repair
from .tips import round_tips

# Handles of half a chord would meet, so slack above 1 levels off at this much more.
MOST_SLACK = 0.45
# The first rounds work on every vertex, and also mend signs that are only just right.
FULL_ROUNDS = 2
# A vertex that is still wrong after the first of these rounds gives up equal curvature. After the second, its
# tangent and its neighbours' stop moving, as they and their handles could otherwise oscillate forever.
LOOSEN_ROUND, FREEZE_ROUND, LAST_ROUND = 15, 24, 48
# A repair changes handles this many vertices away. Its effect then falls about fourfold with each vertex.
TOUCHED, REACH = 2, 16
# A tangent at the rim of a window may move by this share of its turn without spoiling its held neighbour.
RIM_DRIFT = 2e-8
# In a batch as small as this, or where they hold this share of it, copying windows out saves nothing.
SMALL, MOST = 1500, 0.6
# A handle below this share of the slack makes a spike of a sharp turn.
SPIKE_HANDLE = 0.5
# A span is reported as under tension when a handle is below this share of the slack.
TENSE = 0.5

REASONS = {
    TangentRole.HAIRPIN: "curvature jumps, to keep a hairpin round",
    TangentRole.FLAT_EDGE: "curvature jumps, to keep a flat run in its plane",
    TangentRole.STUCK: "curvature jumps, to keep the path's turns and twists",
    TangentRole.SETTLED: "curvature jumps, to keep the path's turns and twists",
}


class FairSolution(NamedTuple):
    """One column per slot."""

    tangents: Array
    leaving: Array  # handle lengths
    arriving: Array
    findings: list[Finding]

    def cubics(self, pieces: Pieces) -> Array:
        """The cubic on each span."""
        layout = pieces.paths.layout
        return pieces.cubics(
            self.tangents, self.leaving[layout.spans], self.arriving[layout.next[layout.spans]]
        )


def fair(pieces: Pieces, slack: float = 1.0, preserve_shape: bool = True) -> FairSolution:
    layout = pieces.paths.layout
    slack = levelled(slack)
    draft = first_draft(pieces, slack, preserve_shape)
    unsettled, drifted = _first_rounds(draft, slack, SignMargins.of(draft, pieces)), np.zeros(0, int)
    for number in range(FULL_ROUNDS + 1, LAST_ROUND + 1):
        if not len(unsettled) and not len(drifted):
            break
        unsettled, drifted = _local_round(draft, unsettled, drifted, slack, number)

    round_tips(draft, slack)
    arriving, leaving = draft.handles()
    tense = np.minimum(draft.factors[1], layout.ahead(draft.factors[0])) < TENSE * slack
    if some(pieces.straight):
        leaving = np.where(pieces.straight, draft.chords / 3, leaving)
        arriving = np.where(layout.behind(pieces.straight), draft.chords_in / 3, arriving)
    findings = [
        Finding(
            Kind.ITERATION_CAP, np.concatenate([unsettled, drifted]), f"not settled after {LAST_ROUND} rounds"
        )
    ]
    if some(draft.role > TangentRole.PINNED):
        findings += [found(Kind.CURVATURE_JUMP, draft.role == role, why) for role, why in REASONS.items()]
    if some(tense):
        tense &= layout.is_span & ~pieces.straight
        findings.append(found(Kind.TENSION, tense, "pulled tight, to keep the path's shape"))
    return FairSolution(draft.tangents, leaving, arriving, findings)


def levelled(slack: float) -> float:
    """The slack that the handles get for the one that was asked for."""
    return float(slack if slack <= 1 else 1 + MOST_SLACK * np.tanh((slack - 1) / MOST_SLACK))


def _first_rounds(draft: DraftCurve, slack: float, margins: SignMargins) -> Array:
    """Rounds on every vertex. Returns the unsettled slots."""
    everywhere = np.ones(draft.layout.size, bool)
    wrong = _round(draft, everywhere, slack, 0, margins)
    for number in range(1, FULL_ROUNDS + 1):
        refresh_handles(draft)
        wrong = _round(draft, everywhere, slack, number, margins if number < FULL_ROUNDS else None)
    return slots_of(wrong)


def _round(
    draft: DraftCurve, active: Array, slack: float, number: int, margins: SignMargins | None = None
) -> Array:
    """Solves and repairs. Masks the vertices near which another round is needed."""
    round_off(draft, draft.loose & active)
    unstable = match_curvatures(draft, active)
    if some(unstable):
        # Nothing near an unstable vertex can be judged: start again there, with that vertex loose.
        draft.loosen(unstable, TangentRole.HAIRPIN)
        unstable = draft.layout.near(slots_of(unstable), 1) & active
        round_off(draft, unstable & ((draft.role == TangentRole.SMOOTH) | draft.loose))
        mirror_ends(draft, draft.free_ends.among(unstable))
        refresh_handles(draft, slots_of(unstable))
    if number == LAST_ROUND:
        draft = draft.window(np.arange(draft.layout.size))  # a repair without a solve would break curvature
    wrong = repair(draft, active & ~unstable, slack, margins)
    wrong |= _loosen_sharp_turns(draft, active, slack)
    if number >= LOOSEN_ROUND:
        draft.loosen(wrong, TangentRole.STUCK)
    if number >= FREEZE_ROUND:
        wrong |= settle(draft, draft.layout.near(slots_of(wrong), 1) & active, slack)
    return wrong | unstable


def _loosen_sharp_turns(draft: DraftCurve, active: Array, slack: float) -> Array:
    """Where a repair left a tiny handle at a sharp turn, the vertex that needed it is loosened instead.

    A round tangent keeps its twists without help. Masks the vertices that this changed.
    """
    layout, changed = draft.layout, np.zeros(draft.layout.size, bool)
    short = (draft.factors < SPIKE_HANDLE * slack) & draft.sharp
    if not some(short):
        return changed
    freed = changed.copy()
    for side, neighbour in enumerate((layout.previous, layout.next)):
        tips = slots_of(short[side])
        causes = neighbour[tips]
        twists = draft.twist_sign[causes if side else layout.previous[causes]] != 0
        spared = twists & active[tips] & active[causes] & (draft.role[causes] == TangentRole.SMOOTH)
        draft.factors[side, tips[spared]] = slack
        changed[tips[spared]] = freed[causes[spared]] = True
    draft.loosen(freed, TangentRole.STUCK)
    return changed | freed


def _local_round(
    draft: DraftCurve, unsettled: Array, drifted: Array, slack: float, number: int
) -> tuple[Array, Array]:
    """A round on windows about the given slots. Returns the unsettled, and the rims that drifted."""
    seeds = np.concatenate([unsettled, drifted])
    small = draft.layout.size <= SMALL
    slots = None if small else draft.layout.around(seeds, REACH + TOUCHED + 1)
    window = draft
    if slots is not None and len(slots) < MOST * draft.layout.size:
        window, seeds, unsettled = (
            draft.window(slots),
            slots.searchsorted(seeds),
            slots.searchsorted(unsettled),
        )
    layout = window.layout
    active = layout.near(seeds, REACH)
    refresh_handles(window, layout.around(unsettled, TOUCHED))
    rim = _rim(layout, active) if some(~active) else seeds[:0]
    before = pick(window.tangents, rim)
    wrong = _round(window, active, slack, number)
    turn = norm(pick(window.along, rim) - pick(window.along_in, rim))
    drift = norm(pick(window.tangents, rim) - before) > RIM_DRIFT * (turn + 1e-3)
    if slots is None or window is draft:
        return slots_of(wrong), rim[drift]
    draft.update(slots, window)
    return slots[wrong], slots[rim[drift]]


def _rim(layout: Layout, active: Array) -> Array:
    return slots_of(active & ~layout.is_end & ~(layout.ahead(active) & layout.behind(active)))
