"""A rope's strands, as splines of their own."""

from dataclasses import replace

import numpy as np

from ....solver import FitError
from ....solver.toolkit import Layout, lay_ropes
from ..errors import Refusal
from ..fitted import Body, Fitted, Folds
from ..spline_batch import SplineBatch


def strands_of(fitted: Fitted, batch: SplineBatch) -> Fitted:
    """The value for `Fitted.strands`. The rope's folds are noted on its first strand."""
    settings, count = fitted.settings, int(fitted.settings.strands)
    keys, radii = fitted.body.radii or (batch.keys, np.ones(len(batch.keys)))
    joints = batch.layout_of(keys)
    ends, axes = np.array([joints.spans, joints.spans + 1]), Layout(joints.counts - 1, batch.layout.closed)
    stations, width = np.interp(keys, batch.keys, batch.stations), 2 * fitted.body.half_width
    try:
        rope, scales = lay_ropes(
            batch.between(keys), axes, stations[ends], radii[ends], count, width, settings.twist_length
        )
    except FitError as error:
        raise Refusal(f"Twist Length {error.rule}") from error
    strands, folds = SplineBatch(rope.strands), fitted.body.folds
    radii = np.empty(strands.joints.size)
    radii[strands.joints.spans + 1], radii[strands.joints.spans] = scales[::-1]
    first = folds.spline * count
    at = np.interp(batch.joints.first[folds.spline] + folds.along, batch.keys, batch.stations)
    along = strands.keys_at(first, at) - strands.joints.first[first]
    body = Body(
        rope.radius, radii=(strands.keys, radii), folds=Folds(first, folds.vertex, along, folds.radius)
    )
    paths = [path for path in fitted.paths for _ in range(count)]
    sources = fitted.sources and [each for each in fitted.sources for _ in range(count)]
    return replace(
        fitted,
        paths=paths,
        splines=rope.strands,
        settings=replace(settings, tilt="SOURCE"),  # round strands look the same at any tilt
        body=body,
        sources=sources,
    )
