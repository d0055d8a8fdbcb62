"""The things that a report can say about a place on a curve."""

from __future__ import annotations

from enum import StrEnum
from typing import NamedTuple

from ..vectors import Array


class Kind(StrEnum):
    MERGED = "merged"
    CORNER = "corner"
    CURVATURE_JUMP = "curvature_jump"
    WRONG_TURN = "wrong_turn"
    WRONG_TWIST = "wrong_twist"
    BENT_STRAIGHT = "bent_straight"
    CUSP = "cusp"
    TENSION = "tension"
    SUBDIVIDED = "subdivided"
    FALLBACK = "fallback"
    ITERATION_CAP = "iteration_cap"
    CROSSING = "crossing"
    SMALL_FILLET = "small_fillet"
    FOLD = "fold"
    MOVED = "moved"
    OFF_SURFACE = "off_surface"
    INSIDE_SOLID = "inside_solid"
    TOO_SHORT = "too_short"


KINDS = tuple(Kind)
FAULTS = frozenset({Kind.WRONG_TURN, Kind.WRONG_TWIST, Kind.BENT_STRAIGHT, Kind.CUSP, Kind.CROSSING})


class Note(NamedTuple):
    """One place where a promise gave way. A note about a span names the vertex at which it starts."""

    kind: Kind
    vertex: int
    message: str


class Finding(NamedTuple):
    """The same note for many slots of a batch."""

    kind: Kind
    slots: Array
    message: str


def found(kind: Kind, mask: Array, message: str) -> Finding:
    return Finding(kind, mask.nonzero()[0], message)


def moved(findings: list[Finding], to: Array) -> list[Finding]:
    """The findings, with each slot s replaced by `to[s]`."""
    return [Finding(kind, to[slots], message) for kind, slots, message in findings]
