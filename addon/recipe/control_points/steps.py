"""The joints and the resolution that draw splines to the facet angle."""

import numpy as np

from ....solver.toolkit import Layout, StepRules, as_control, plan_steps
from ....solver.vectors import Array, across, norm, unit
from ..fitted import Fitted, Steps
from ..spline_batch import SplineBatch
from .attributes import SLIVER
from .target import Target

# A segment is straight if its handles leave its chord by less than this share of it.
_STRAIGHT = 1e-5


def split_for(
    batch: SplineBatch, keys: Array, rules: StepRules, rolls: Array | None = None, is_fill: bool = False
) -> tuple[Steps, Array]:
    """Steps whose keys hold these, and each spline's number of them. `rolls` is as `plan_steps` takes it."""
    joints, control = batch.layout_of(keys), as_control(batch.between(keys))
    # A Bézier fill draws its straights in one step.
    single = are_straight(control) if is_fill and rules.stride == 1 and len(control) == 4 else None
    plan = plan_steps(control, Layout(joints.counts - 1, batch.layout.closed), rules, rolls, single)
    if len(plan.t):
        slots = joints.spans[plan.segment]
        keys = np.union1d(keys, keys[slots] + plan.t * (keys[slots + 1] - keys[slots]))
    return Steps(keys, plan.resolution, rules), plan.steps


def steps_for(batch: SplineBatch, keys: Array, fitted: Fitted, target: Target) -> Steps | None:
    """The fit's own steps, planned again if this curve has other `keys`, or counts its steps otherwise."""
    steps = fitted.body.steps
    if steps is None or target.keeps_resolution:
        return None
    rules, keys = (
        steps.rules._replace(stride=1) if target.counts_by_segment else steps.rules,
        merged(steps.keys, keys),
    )
    if len(keys) == len(steps.keys) and rules.stride == steps.rules.stride:
        return steps
    return split_for(batch, keys, rules, is_fill=fitted.settings.body == "FILL")[0]


def merged(keys: Array, *others: Array) -> Array:
    """With the other keys too, but for those that would leave a sliver."""
    for other in others:
        if other is not keys:
            after = np.clip(np.searchsorted(keys, other), 1, len(keys) - 1)
            new = other[np.minimum(keys[after] - other, other - keys[after - 1]) > SLIVER / 2]
            keys = np.union1d(keys, new) if len(new) else keys
    return keys


def are_straight(control: Array) -> Array:
    """Masks the cubics, shaped (4, 3, m), that run along their chords."""
    chord = control[3] - control[0]
    handles = control[1] - control[0], control[2] - control[3]
    return np.maximum(*(norm(across(handle, unit(chord))) for handle in handles)) <= _STRAIGHT * norm(chord)
