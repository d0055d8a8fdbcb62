"""A least radius for cables that collide. Rounding their bends afterwards would push them into obstacles."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...curves.batch import Batch, VertexNotes
from ...curves.tightest import tightest
from ...judging.notes import Kind
from ...vectors import TINY, Array
from .cable import Cable
from .hanging import hang

_MOST_ROUNDS = 7
_KEPT = 0.99  # the share of the least radius that counts as keeping it
# Under one tension, a bend's radius goes with the power 3/2 of the stiffness. Each round aims a little
# higher, and multiplies the stiffness by no more than the second.
_MARGIN, _MOST_GROWTH = 1.1, 2.5


def hang_stiffened(
    batch: Batch, cable: Cable, radius: Array, progress: Callable[[float], None] | None
) -> Batch:
    """As `hang`, with each cable as stiff as its least `radius` needs. One that stays tighter gets a note."""
    hung, stiffness = hang(batch, cable, progress), cable.stiffness
    if not radius.any():
        return hung
    found, vertex, _ = tightest(hung)
    is_tight = found < _KEPT * radius
    for _ in range(_MOST_ROUNDS):
        if not is_tight.any():
            break
        growth = np.minimum(_MARGIN * (radius / (found + 1e-9 * radius + TINY)) ** (2 / 3), _MOST_GROWTH)
        stiffness = np.where(is_tight, np.maximum(growth * stiffness, radius / 2), stiffness)
        hung = hang(batch, replace(cable, stiffness=stiffness), progress)
        found, vertex, _ = tightest(hung)
        is_tight = found < _KEPT * radius
    message = "the cable is too short to keep its least radius; it needs more sag"
    notes = VertexNotes.of(Kind.TOO_SHORT, np.flatnonzero(is_tight), vertex[is_tight], message)
    return replace(hung, vertex_notes=notes.joined(hung.vertex_notes))
