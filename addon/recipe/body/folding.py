"""Says where a tube, a ribbon or a profile folds through itself, and which least radius would cure that."""

from dataclasses import replace

import numpy as np

from ....solver.toolkit import Layout, TightBends, as_control, tight_bends, worst_of_each_fold
from ....solver.vectors import Array, cross, dot, norm, unit
from ..control_points.attributes import AttributeInterpolator
from ..control_points.steps import split_for
from ..control_points.ups import sampled, ups_along
from ..errors import counted
from ..fitted import Fitted, Folds
from ..sizing import profile_width
from ..spline_batch import SplineBatch
from .vertex_count import BLENDERS_RESOLUTION, step_rules

# Without fine steps of its own, a curve is searched in parts that steps of this angle would draw.
_SEARCH_ANGLE = np.radians(8)
_UPS_IN_A_SEGMENT = 4
# The radius that is offered is this many times the body's reach. Uneven steps need some of that room.
_CURE = 1.35


def with_folds(fitted: Fitted, source: AttributeInterpolator) -> Fitted:
    """With `Body.folds`, and one warning of them."""
    batch, body, outline = source.batch, fitted.body, _outline(fitted)
    if body.steps and body.steps.rules.facet_angle <= _SEARCH_ANGLE:
        keys = body.steps.keys
    else:
        keys = split_for(batch, batch.keys, step_rules(fitted, batch, _SEARCH_ANGLE))[0].keys
    radii = body.radii or (keys, np.ones(len(keys)))
    spans, farthest = (
        batch.layout_of(keys).spans,
        body.half_width if outline is None else norm(outline.T).max(),
    )
    ends = np.array([keys[spans], keys[spans + 1]])
    segments = Layout(batch.layout_of(keys).counts - 1, batch.layout.closed)
    step = None if fitted.settings.strands > 1 else _drawn_step(fitted, batch, ends)  # strands are mitred
    bends = tight_bends(as_control(batch.between(keys)), segments, farthest * np.interp(ends, *radii), step)
    if not len(bends.t):
        return fitted
    at = ends[0, bends.segment] + bends.t * (ends[1] - ends[0])[bends.segment]
    scale, spline = np.interp(at, *radii), batch.spline_of(at)
    reach = scale * (farthest if outline is None else _reach(outline, bends, _ups(fitted, source, keys, at)))
    worst = worst_of_each_fold(bends, reach, spline)
    if not len(worst):
        return fitted
    at, spline = at[worst], spline[worst]
    counts = np.array([len(path.points) for path in fitted.paths])[spline]
    vertex = np.rint(np.interp(at, batch.keys, batch.stations)).astype(int) % counts
    folds = Folds(
        spline, vertex, at - batch.joints.first[spline], np.where(bends.t > 0, bends.radius, 0)[worst]
    )
    cure = _CURE * farthest * scale[worst].max()
    digit = 10 ** (np.floor(np.log10(cure)) - 1)
    body = replace(body, folds=folds, cure_radius=float(f"{np.ceil(cure / digit) * digit:.2g}"))
    return replace(fitted, warnings=(*fitted.warnings, _warning(fitted, folds, body.cure_radius)), body=body)


def _drawn_step(fitted: Fitted, batch: SplineBatch, ends: Array) -> Array:
    """For the segments between the keys `ends`, (2, m): the share of each that one drawn step takes."""
    steps = fitted.body.steps
    keys, counts = (
        (steps.keys, steps.resolution * steps.rules.stride) if steps else (batch.keys, BLENDERS_RESOLUTION)
    )
    drawn = np.searchsorted(keys, ends.mean(axis=0)) - 1
    counts = np.broadcast_to(counts, batch.layout.counts.shape)[batch.spline_of(ends[0])]
    return np.minimum(np.diff(keys)[drawn] / counts / (ends[1] - ends[0]), 1)


def _outline(fitted: Fitted) -> Array | None:
    """The cross-section's points, to the right and up: (n, 2). None for a circle."""
    settings, half, lift = fitted.settings, fitted.body.half_width, fitted.body.lift
    if settings.profile and (profile := settings.surroundings.profile):
        return profile.points * (2 * half / profile_width(profile.points))
    return np.array([(-half, lift), (half, lift)]) if settings.body == "RIBBON" else None


def _ups(fitted: Fitted, source: AttributeInterpolator, keys: Array, at: Array) -> Array:
    drawn, samples = sampled(source.batch, keys, _UPS_IN_A_SEGMENT)
    ups = ups_along(drawn, samples, source, fitted.settings)
    last = drawn.layout.last[source.batch.spline_of(at)]
    return np.array([np.interp(np.minimum(at, samples[last]), samples, each) for each in ups])


def _reach(outline: Array, bends: TightBends, ups: Array) -> Array:
    """How far the outline reaches toward each bend's centre."""
    right = unit(cross(bends.tangents, ups))
    inward = np.array([dot(bends.inward, right), dot(bends.inward, cross(right, bends.tangents))])
    reach = np.zeros(len(bends.t))
    for point in outline:
        reach = np.maximum(reach, point[0] * inward[0] + point[1] * inward[1])
    return reach


def _warning(fitted: Fitted, folds: Folds, cure: float) -> str:
    tightest, count = int(folds.radius.argmin()), len(folds.radius)
    spline = int(folds.spline[tightest])
    path, place = fitted.paths[spline], fitted.paths[spline].place(int(folds.vertex[tightest]))
    if path.vertices is None and len(fitted.kept) > 1:
        place = "path {}, point {}".format(*fitted.source_of(spline, int(folds.vertex[tightest])))
    return (
        f"The body folds through itself at {counted(count, 'place')}, "
        f"{'the tightest ' * (count > 1)}near {place}, "
        f"at {folds.cause(tightest)}. "
        f"Try a Least Radius of {cure:g}, or a smaller Width"
    )
