"""How smooth a curve is, by the kinds of its notes."""

from __future__ import annotations

from collections.abc import Collection

from .notes import Kind


def continuity_of(kinds: Collection[Kind]) -> str:
    """G0 with a corner or a cusp, G1 with a jump in curvature, and otherwise G2."""
    if Kind.CORNER in kinds or Kind.CUSP in kinds:
        return "G0"
    return "G1" if Kind.CURVATURE_JUMP in kinds else "G2"
