"""Lets any scheme interpolate the joints of a guide, and divides its spans until they stay near enough."""

from __future__ import annotations

import numpy as np

from ..judging.notes import Finding, Kind, found, moved
from ..numerics import bezier
from ..numerics.blocks import SAMPLED_BLOCK, in_blocks
from ..paths.pieces import Pieces
from ..paths.polyline import Polyline
from ..paths.rounding import float64_noise
from ..schemes.base import Chain, Scheme, require_finite
from ..vectors import TINY, Array, dot, norm, pick, unit
from .arc_length import ArcLength
from .guide import GuideSpline

HALVINGS = 24
# After the first number of halvings, a span that is still too far also has its neighbour halved, if that is
# the second number of times longer.
EVEN_ROUNDS, UNEVEN = 2, 1.9
# A span is halved without being measured while a tangent is further than this (a cosine) from its chord.
STEEP = 0.4
SAMPLES = (np.arange(12) + 0.5) / 12
# The distance between samples can exceed that at them by a few percent.
BETWEEN = 1.05
PROJECTIONS = 3
# A distance is measured to within this many roundings of the largest coordinate.
ROUNDINGS = 64
# A new joint keeps this share of its segment's stretch from either end, so that no two have one station.
MARGIN = 0.05


def follow(
    guide: GuideSpline, pieces: Pieces, arc_length: ArcLength, scheme: Scheme, tolerance: Array, scale: Array
) -> tuple[GuideSpline, Chain]:
    """The divided guide, whose errors count the scheme's too; and a chain whose spans are its segments.

    `scale` is, for each slot, the share that the scheme may use of the tolerance that the guide leaves.
    """
    for _ in range(HALVINGS):
        if not (steep := _steep(guide)).any():
            break
        guide = _halved(guide, arc_length, steep)
    cusps = guide.position[_steep(guide)]

    # No halving brings a curve nearer than the rounding in its control points.
    layout = pieces.paths.layout
    rounding = ROUNDINGS * float64_noise(layout, pieces.paths.points)
    number = 0
    while True:
        chain = _build(guide, pieces, scheme)
        require_finite(scheme, chain, pieces.paths, guide.position)
        gaps, slots = _gaps(chain, guide), guide.position.astype(int)
        spare = tolerance[layout.path[slots]] - guide.error
        far = ~(gaps <= np.maximum(spare * scale[slots], rounding[layout.path[slots]]))
        if not far.any() or number == HALVINGS:
            break
        guide = _halved(guide, arc_length, far if number < EVEN_ROUNDS else _culprits(guide, pieces, far))
        number += 1
    findings = [
        *chain.findings,
        found(Kind.ITERATION_CAP, gaps > spare, "beyond the tolerance, and halved all it can be"),
        Finding(Kind.ITERATION_CAP, guide.at(cusps), f"still turns sharply after {HALVINGS} halvings"),
    ]
    return guide._replace(error=guide.error + gaps), chain._replace(findings=findings)


def _steep(guide: GuideSpline) -> Array:
    legs, chord = np.diff(guide.control, axis=0), unit(guide.control[3] - guide.control[0])
    return np.minimum(dot(unit(legs[0]), chord), dot(unit(legs[2]), chord)) < STEEP


def _culprits(guide: GuideSpline, pieces: Pieces, far: Array) -> Array:
    layout, chords = guide.layout(pieces), norm(guide.control[3] - guide.control[0])
    before = far & (layout.behind(chords) > UNEVEN * chords) & ~layout.mask(layout.starts)
    after = far & (layout.ahead(chords) > UNEVEN * chords) & layout.is_span
    return (far & ~before & ~after) | layout.ahead(before) | layout.behind(after)


def _halved(guide: GuideSpline, arc_length: ArcLength, mask: Array) -> GuideSpline:
    """Each new joint lies as far along its segment's stretch of the path as it is along the segment."""
    which = mask.nonzero()[0]
    start, end = guide.position[which], guide.end[which]
    # A cubic is about as long as the mean of its chord and its control polygon.
    before, after = (
        norm(half[3] - half[0]) + norm(np.diff(half, axis=0).swapaxes(0, 1)).sum(axis=0)
        for half in bezier.split(pick(guide.control, which), 0.5)
    )
    middle = arc_length.between(start, end, before / (before + after + TINY))
    margin = MARGIN * (end - start)
    return guide.cut(which, 0.5, middle.clip(start + margin, end - margin))


def _build(guide: GuideSpline, pieces: Pieces, scheme: Scheme) -> Chain:
    curves, control, paths = guide.layout(pieces), guide.control, pieces.paths
    layout = curves.joints()
    segment = np.insert(np.arange(curves.size), curves.ends + 1, curves.ends)
    slots = guide.position.astype(int)[segment]

    def at_joints(start: Array, end: Array) -> Array:
        return np.where(layout.is_span, pick(start, segment), pick(end, segment))

    tangents = unit(at_joints(control[1] - control[0], control[3] - control[2]))
    curvatures = at_joints(*bezier.end_curvatures(control)) if scheme.takes_curvatures else None
    points = at_joints(control[0], control[3])
    joints = Polyline(
        layout, points, paths.noise[slots], paths.owner[slots], paths.vertex[slots], tangents, curvatures
    )
    straight = pieces.straight[slots] & layout.is_span
    chain = scheme.build(Pieces(joints, slots, straight, np.ones(layout.size, bool), tangents))
    return chain._replace(span=segment[chain.span], findings=moved(chain.findings, segment))


def _gaps(chain: Chain, guide: GuideSpline) -> Array:
    """The largest distance from the chain to each segment of the guide."""
    low = np.zeros(len(chain.span)) if chain.start is None else chain.start
    high = np.where(np.diff(chain.span, append=-1) == 0, np.roll(low, -1), 1)

    def measure(control: Array, target: Array, low: Array, high: Array) -> Array:
        points, target = bezier.sample(control - target[0], SAMPLES), target - target[0]
        t, velocity = low + SAMPLES[:, None] * (high - low), bezier.derivative(target)
        for _ in range(PROJECTIONS):
            heading = bezier.value(velocity, t)
            t = np.clip(
                t + dot(points - bezier.value(target, t), heading) / (dot(heading, heading) + TINY), 0, 1
            )
        return norm(points - bezier.value(target, t)).max(axis=0)

    gaps = in_blocks(measure, chain.control, pick(guide.control, chain.span), low, high, block=SAMPLED_BLOCK)
    return BETWEEN * np.maximum.reduceat(gaps, np.flatnonzero(np.diff(chain.span, prepend=-1)))
