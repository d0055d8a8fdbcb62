"""The steady curve's formulas, written once: on arrays they compute it, and on nodes they build the modifier.

Each rule reads and assigns the quantities of a `Slots`. None chooses by a threshold, so the curve never pops.
The constants were fitted together, on sampled shapes and on random paths, for accuracy, even curvature, few
wrong signs and calm motion.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

# Over this range of a turn's cosine, equal curvature gives way to a round tip on the bisector.
HAIRPIN = (-0.32, -0.8)
# A short edge swings its tangents quickly. So a handle levels off at about the first figure times the edge on
# the other side of its vertex; the second is the share of that which a full reversal takes away.
LEVERAGE, SHARP_LEVERAGE = 2.7, 0.8
# The levelling sets in over this share of that length, so that even edges are left exactly alone.
LEVELLING = 0.7
# How much handles grow as a span skews from an arc to an S, and the sum of 1 − cos below which that fades.
STRETCH, FAINT_ARC = 0.1, 0.08
# How much length moves to the handle at a span's flatter end, and the squared bend below which that fades.
LOPSIDED, FAINT_BEND = 0.28, 0.074
# A handle shortens where it would force its span's twist on a neighbour that has less. The first figure moves
# length to the span's other handle, and the second does not. Both fade below the third, a squared volume.
TWIST_SHIFT, TWIST_EASE, FAINT_TWIST = 0.085, 0.05, 0.028
# Handles stop growing once a span's two cosines add up to only this, unless both its tangents are given.
# Longer ones would push a sharp turn's tangent backward, into a loop.
WIDE_ARC = 0.8
# A tangent's two neighbours weigh at most this much together, so that even a zigzag has one clear solution.
MOST_COUPLING = 0.75
# The last two limits set in gradually: over this range of that sum, and of that weight's reciprocal.
ONSET = 0.2
# A free end mirrors its neighbour's tangent in the edge, less this share of one that is square to it.
END_EASE = 0.8


class Slots(ABC):
    """Quantities with one value for each vertex, and the arithmetic on them that operators do not give."""

    # Given. At an end, the one edge stands for both, and its one neighbour is both ahead and behind.
    along: Any  # the direction of the edge that leaves the vertex
    along_in: Any
    chord: Any  # its length
    chord_in: Any
    inner: Any  # 1, or 0 at an end
    free: Any  # 1 at an end whose tangent is not pinned, else 0
    loose: Any  # 1 where the vertex is neither an end nor pinned, else 0
    pin: Any  # the pinned tangent, or zero
    slack: Any

    # Found. The handles of a span are `leaving` times the vector at its start, and `arriving` times that at
    # its end.
    vector: Any
    leaving: Any
    arriving: Any

    if TYPE_CHECKING:  # rules also keep quantities of their own here

        def __getattr__(self, name: str) -> Any: ...
        def __setattr__(self, name: str, value: Any) -> None: ...

    ahead: Callable[[Any], Any]  # the value at the next vertex
    behind: Callable[[Any], Any]
    dot: Callable[[Any, Any], Any]
    cross: Callable[[Any, Any], Any]
    unit: Callable[[Any], Any]
    maximum: Callable[[Any, Any], Any]

    @abstractmethod
    def smoothstep(self, value: Any, low: float, high: float) -> Any:
        """Eases from 0 at `low` to 1 at `high`."""

    @abstractmethod
    def smooth_maximum(self, a: Any, b: Any, width: float) -> Any:
        """The larger, with a cubic fillet where the two are within `width` of each other."""

    @abstractmethod
    def solve(self) -> None:
        """Finds `vector`, such that lower · behind(vector) + vector + upper · ahead(vector) = right.

        The start of a path has no lower term, and its end no upper one.
        """


def guess_tangents(s: Slots) -> None:
    """Starts from the circle through each three points, which leans to the bisector as the turn sharpens."""
    s.sharpness = 0.5 - 0.5 * s.dot(s.along_in, s.along)
    s.ratio = s.chord_in / s.chord * s.loose + (1 - s.loose)
    lean = (1 - s.ratio) * (0.5 * s.sharpness)
    s.vector = s.unit(s.along_in * (1 - lean) + s.along * (s.ratio + lean)) * s.loose + s.pin
    neighbour = s.ahead(s.vector)
    s.vector = s.vector + (s.along * (2 * s.dot(neighbour, s.along)) - neighbour) * s.free


def round_hairpins(s: Slots) -> None:
    """Shares each tangent between equal curvature and a fixed direction."""
    s.tip = s.smoothstep(s.sharpness, *((1 - cosine) / 2 for cosine in HAIRPIN)) * s.loose
    s.fixed = s.unit(s.along_in + s.along) * s.tip + s.pin
    s.solved = s.loose - s.tip


def limit_handles(s: Slots) -> None:
    """Keeps a very short edge, whose direction changes quickly, from swinging a long one."""
    s.leverage = 3 * LEVERAGE - 3 * LEVERAGE * SHARP_LEVERAGE * s.sharpness
    s.room = 1 / s.smooth_maximum(1 / (s.ratio * s.leverage), 1, LEVELLING)
    s.room_in = 1 / s.smooth_maximum(s.ratio / s.leverage, 1, LEVELLING)
    s.trust = s.room * s.room_in
    s.far_room = s.ahead(s.room_in)
    s.floor = 2 - ONSET + (WIDE_ARC + ONSET) * s.maximum(s.loose, s.ahead(s.loose))
    s.stretch = STRETCH * s.trust * s.ahead(s.trust)


def shift_handles(s: Slots) -> None:
    """Moves handle length away from the end of a span that bends or twists more than its neighbour."""
    s.bend = s.sharpness * s.trust / (s.chord + s.chord_in) ** 2
    s.twist = (s.dot(s.cross(s.along_in, s.along), s.ahead(s.along * s.trust)) * s.trust) ** 2
    s.twist_before = s.behind(s.twist) * s.inner
    s.twist_after = s.ahead(s.twist)
    s.shift = (s.inner * s.ahead(s.inner)) * (
        LOPSIDED * _contrast(s.ahead(s.bend), s.bend, FAINT_BEND / s.chord**2)
        + TWIST_SHIFT * _contrast(s.twist_after, s.twist_before, FAINT_TWIST)
    )
    s.start_reach = (s.slack * s.chord * s.room) * (
        1 + s.shift + TWIST_EASE * _contrast(s.twist_after, s.twist, FAINT_TWIST)
    )
    s.end_reach = (s.slack * s.chord * s.far_room) * (
        1 - s.shift + TWIST_EASE * _contrast(s.twist_before, s.twist, FAINT_TWIST)
    )


def size_handles(s: Slots) -> None:
    """Suits the handles to the present tangents, so that they draw a circle well, and an S longer."""
    s.tangent = s.unit(s.vector)
    s.next_tangent = s.ahead(s.tangent)
    s.start_cosine = s.dot(s.tangent, s.along)
    s.end_cosine = s.dot(s.next_tangent, s.along)
    s.agreement = s.dot(s.tangent, s.next_tangent)
    s.arc = (1 - s.start_cosine) * s.room + (1 - s.end_cosine) * s.far_room
    skew = (1 + s.agreement - 0.5 * (s.start_cosine + s.end_cosine) ** 2) / (s.arc + FAINT_ARC)
    s.share = (4 / 3) * (1 + s.stretch * skew) / s.smooth_maximum(4 - s.arc, s.floor, ONSET)
    s.leaving = s.start_reach * s.share
    s.arriving = s.end_reach * s.share


def weigh_neighbours(s: Slots) -> None:
    """Curvatures agree where a tangent lies along its two arms, each over the square of its handle."""
    s.weight = (s.leaving / s.behind(s.arriving)) ** 2
    s.lower = s.weight * s.behind(s.leaving)
    s.coupling = s.lower + s.arriving
    arm_in = s.behind(s.chord * s.end_cosine - s.leaving * s.agreement)
    arm_out = s.chord * s.start_cosine - s.arriving * s.agreement
    arms = s.smooth_maximum((s.weight * arm_in + arm_out) / s.coupling, 1 / MOST_COUPLING, ONSET)
    s.scale = s.solved / (arms * s.coupling)


def match_curvatures(s: Slots) -> None:
    """Solves for all tangents at once. Both handles of a vertex scale with its vector, so this is exact."""
    s.gain = (1 - END_EASE * (1 - s.end_cosine) ** 2) * s.free * s.ahead(s.trust)
    own_cosine = s.maximum(1 - s.gain**2 * (1 - s.end_cosine**2), 0) ** 0.5
    s.right = (
        s.along * (s.chord * s.scale + own_cosine * s.free + s.gain * s.end_cosine)
        + s.along_in * (s.chord_in * s.weight * s.scale)
        + s.fixed
    )
    s.lower = s.lower * s.scale + s.gain
    s.upper = s.arriving * s.scale + s.gain
    s.solve()


def _contrast(a: Any, b: Any, faint: Any) -> Any:
    """From −1 where only b counts, to 1 where only a does."""
    return (a - b) / (a + b + faint)


_PASS = (size_handles, weigh_neighbours, match_curvatures)
# The second pass has handles that suit the solved tangents. A third would change little.
STEADY_RULES = (guess_tangents, round_hairpins, limit_handles, shift_handles, *_PASS, *_PASS)
