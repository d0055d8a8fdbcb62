"""Cubics of least curvature variation on given tangents, after Jaklič and Žagar."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import FitError
from ..judging.notes import Finding, Kind
from ..numerics import bezier
from ..numerics.blocks import SAMPLED_BLOCK, in_blocks
from ..options import option
from ..paths.pieces import Pieces
from ..paths.shape import NO_TURN
from ..vectors import TINY, Array, cross, dot, norm, pick, unit
from .base import Chain, Scheme, span_ends, with_parts
from .handles import circle_handle
from .strain import projected_handles
from .tangents import Tangents

# A minimum counts when both end speeds, on a unit chord, lie between these: below is nearly a cusp, above a
# spike.
SLOWEST, FASTEST = 0.3, 8.0
GRID = np.geomspace(SLOWEST, FASTEST, 64)
POWERS = GRID[:, None] ** np.arange(6)
# From the secant across one cell of the grid, this many of Newton's steps reach float64 precision.
NEWTON_STEPS = 4
# An inflection nearer than this to an end of its span would leave a sliver, so the span is split in the
# middle.
SLIVER = 0.1
# A cubic inflects when the cosine between its curvature vectors at the two ends is below this.
INFLECTS = -0.5


@dataclass(frozen=True)
class Variation(Scheme):
    """Cubics whose curvature varies least between their two tangents, which are given or else Fair's.

    Parameters
    ----------
    strain_weight : float
        The weight of strain energy. At 0 the spans are parabolas.
    variation_weight : float
        The weight of curvature variation. The two weights cannot both be 0.

    Notes
    -----
    A span that has no minimum clear of a cusp is split in two. From Jaklič and Žagar, "Curvature variation
    minimizing cubic Hermite interpolants".

    Examples
    --------
    >>> from fair_curves.solver import fit
    >>> arch = fit([(0, 0), (2, 0)], Variation(), tangents=[(1, 1), (1, -1)])
    >>> round(float(arch.position(0.5)[0]), 3)
    1.0
    """

    key = "VARIATION"
    label = "Variation (even arcs)"
    summary = "Each span bends as evenly as its two tangents allow. Best when you supply the tangents"

    strain_weight: float = option(
        1.0,
        "Tightness",
        "How much a short, taut span matters. 0 draws parabolas",
        low=0.0,
        high=1000.0,
        usual=(0.0, 5.0),
    )
    variation_weight: float = option(
        1.0,
        "Evenness",
        "How much an even bend matters",
        low=0.0,
        high=1000.0,
        usual=(0.0, 5.0),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.strain_weight + self.variation_weight > 0:
            raise FitError(
                "variation_weight", "cannot be 0 when strain_weight is: nothing is left to minimise"
            )

    def build(self, pieces: Pieces) -> Chain:
        paths, spans = pieces.paths, pieces.paths.layout.spans
        tangents = Tangents(pieces)
        tangents.agree(spans)
        data = *span_ends(pieces, paths.points), *span_ends(pieces, tangents.vectors)
        blur = NO_TURN + np.maximum(*span_ends(pieces, paths.blur))
        control, solved = in_blocks(self._cubics, *data, blur, block=2 * SAMPLED_BLOCK)

        failed = np.flatnonzero(~solved)
        start, end, leaving, arriving = (pick(x, failed) for x in data)
        cut, point, tangent = _split(start, end, leaving, arriving)
        first, second = (
            self._cubics(start, point, leaving, tangent, blur[failed]),
            self._cubics(point, end, tangent, arriving, blur[failed]),
        )
        findings = [
            *tangents.findings,
            Finding(Kind.SUBDIVIDED, spans[failed], "split in two: one cubic has no least variation here"),
            Finding(
                Kind.FALLBACK,
                spans[failed[~(first[1] & second[1])]],
                "no least variation; projected handles instead",
            ),
        ]
        parts = np.stack([first[0], second[0]], axis=-1)
        return with_parts(Chain(control, spans, findings), failed, parts, np.column_stack([0 * cut, cut]))

    def _cubics(
        self, start: Array, end: Array, leaving: Array, arriving: Array, blur: Array
    ) -> tuple[Array, Array]:
        """The cubics, and a mask of those that are a minimum. The others have projected handles."""
        chords = norm(end - start)
        along = (end - start) / (chords + TINY)
        speeds = _speeds(self.strain_weight, self.variation_weight, leaving, arriving, along)
        cosines = np.array([dot(leaving, along), dot(arriving, along)])
        straight = (norm(leaving - along) <= blur) & (norm(arriving - along) <= blur)
        solved = (speeds[0] > 0) & ~straight
        handles = chords * np.where(solved, speeds / 3, projected_handles(cosines, True)[0])
        return bezier.hermite(start, end, leaving * handles[0], arriving * handles[1]), solved | straight


def _speeds(strain: float, variation: float, leaving: Array, arriving: Array, along: Array) -> Array:
    """The two end speeds at the minimum with the longest handles; zero where there is none.

    The functional is quadratic in each speed. So the best first speed is a ratio of two quadratics in the
    second, and what is left has its minima where a quintic in the second rises through zero.
    """
    swap = dot(leaving, along) > dot(arriving, along)  # so that a reversed path is searched in the same way
    first, second = np.where(swap, arriving, leaving), np.where(swap, leaving, arriving)
    x, p, q = cross(first, second), cross(first, along), cross(second, along)
    # Up to a factor, it is (low · [1, b, b²]) a² − 2 (top · [1, b, b²]) a + own b² − 2 pull b.
    pp, qq = 24 * variation * dot(p, p) + strain, 24 * variation * dot(q, q) + strain
    scale = 1 / (pp + qq + TINY)
    v = 6 * variation * scale
    low = np.array([pp * scale, -2 * v * dot(x, p), v * dot(x, x)])
    top = np.array([strain * scale * dot(first, along), -2 * v * dot(p, q), -v * dot(x, q)])
    own, pull = qq * scale, strain * scale * dot(second, along)

    slope = 2 * _times(_times(low, low), np.array([-pull, own]))
    slope += _times(top, _times(top, _derivative(low)) - 2 * _times(low, _derivative(top)))
    values = slope.T @ POWERS.T
    rising = values > 0
    column, cell = np.divmod(np.flatnonzero(rising[:, 1:] > rising[:, :-1]), len(GRID) - 1)
    left, right, below, above = GRID[cell], GRID[cell + 1], values[column, cell], values[column, cell + 1]
    b, slope = left + (right - left) * below / (below - above), pick(slope, column)
    bend = _derivative(slope)
    for _ in range(NEWTON_STEPS):
        b = np.clip(b - _value(slope, b) / (abs(_value(bend, b)) + 1e-30), left, right)
    a = _value(pick(top, column), b) / (abs(_value(pick(low, column), b)) + 1e-30)

    total = np.where((a > SLOWEST) & (a < FASTEST), a + b, -1)
    longest = np.zeros(len(swap))
    np.maximum.at(longest, column, total)
    chosen = total == longest[column]
    speeds = np.zeros((2, len(swap)))
    speeds[:, column[chosen]] = a[chosen], b[chosen]
    return np.where(swap, speeds[::-1], speeds)


def _times(a: Array, b: Array) -> Array:
    """The product of polynomials, whose coefficients rise in degree along the first axis."""
    product = np.zeros((len(a) + len(b) - 1, a.shape[1]))
    for degree, coefficient in enumerate(b):
        product[degree : degree + len(a)] += a * coefficient
    return product


def _derivative(a: Array) -> Array:
    return a[1:] * np.arange(1, len(a))[:, None]


def _value(a: Array, x: Array) -> Array:
    return np.polynomial.polynomial.polyval(x, a, tensor=False)


def _split(start: Array, end: Array, leaving: Array, arriving: Array) -> tuple[Array, Array, Array]:
    """Parameter, point and tangent at the inflection of the cubic with circle handles, or at its middle."""
    along = unit(end - start)
    handle = circle_handle(norm(end - start), dot(leaving, along), dot(arriving, along))
    control = bezier.hermite(start, end, leaving * handle, arriving * handle)
    legs = np.diff(control, axis=0) / handle
    head, across, tail = cross(legs[0], legs[1]), cross(legs[0], legs[2]), cross(legs[1], legs[2])
    # Along `axis` the curve bends as h (1 − t)² + m t (1 − t) − e t², which has one root inside.
    axis = unit(head) - unit(tail)
    h, m, e = dot(head, axis), dot(across, axis), -dot(tail, axis)
    root = 2 * h / (abs(2 * h - m + np.sqrt(np.maximum(m**2 + 4 * h * e, 0))) + 1e-30)
    cut = np.where((dot(unit(head), unit(tail)) < INFLECTS) & (abs(root - 0.5) < 0.5 - SLIVER), root, 0.5)
    before = bezier.split(control, cut)[0]
    return cut, before[3], unit(before[3] - before[2])
