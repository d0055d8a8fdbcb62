"""Rids a recorded GPS track of its spikes and of the tangle that a pause leaves. Distances are in metres."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....solver.vectors import Array, angle, norm
from ...recipe.errors import counted
from ...recipe.presets import SIZED
from ...recipe.settings import Settings
from ...recipe.sizing import jitter_of, tolerance_for
from ...recipe.source_path import SourcePath
from ..groups import Group
from .geography import MapGroup

# A path of fewer points has no usual step to judge by.
_FEWEST = 10
# The usual step at a place is the median of this many, on whichever side they are longer.
_NEARBY = 5
# A spike is up to this many fixes, which leave the track by this many usual steps, and then come back.
_WIDEST_SPIKE, _SPIKE_STEPS = 3, 2.0
# Their way out and back is at least this many times as long as the way past them.
_DETOUR = 2.0
# The first or the last fix is wrong if it is further from the next than this many lengths of the whole rest.
_STRAY_END = 3.0
# In an evenly recorded track it is wrong sooner: past this many times the step that all but 2% stay under.
_STRAY_STEPS = 8.0
# Progress is the distance between the means of this many fixes before a place and after it. The first
# sees through jitter that is larger than a step, and the second finds short pauses.
_WINDOWS = (16, 4)
# A pause is at least so many fixes, at which progress is below this share of the best around them.
_SHORTEST_PAUSE, _SLOW = 5, 0.4
# Nine in ten of them lie within this distance of their middle, and the track through them is this many times
# as long as their box's diagonal. That of a hairpin is at most twice as long.
_PAUSE_RADIUS, _TANGLED = 25.0, 2.2
# Past this smaller radius, this share of them must also turn by over this many radians, unlike switchbacks.
_DRIFT_RADIUS, _ROUGH_SHARE, _ROUGH_TURN = 5.0, 0.3, 1.0
# The tolerance is this many times the jitter, within the least and the most by which a receiver errs.
_JITTERS, _FINEST, _COARSEST = 4.0, 1.0, 10.0
# Between fixes more than this many jitters apart, most of that is real bends. They get at most the second.
_DENSE, _SPARSE = 2.5, 4.0


def clean_tracks(
    groups: list[Group], settings: Settings, scale: float, notes: list[str]
) -> tuple[list[Group], Settings]:
    """For an automatic tolerance: a map's tracks cleaned, and the tolerance that suits them.

    The groups are not placed yet; `scale` is the one that they will get. Anything else stays as it is.
    """
    if settings.tolerance != SIZED or not isinstance(group := groups[0], MapGroup):
        return groups, settings
    paths, lines, spikes, pauses = list(group.paths), list(group.lines), [], []
    for index, path in enumerate(group.paths):
        if path.closed or len(path.points) < _FEWEST or index in group.planned:
            continue
        wrong = find_spikes(path.points)
        is_spike = wrong.copy()
        points, kept = path.points.copy(), np.flatnonzero(~wrong)
        for first, stop in find_pauses(points[kept]):
            points[kept[first]] = np.median(points[kept[first:stop]], axis=0)
            wrong[kept[first + 1 : stop]] = True
            is_spike[kept[first] : kept[stop - 1]] = False
            pauses.append((index, int(kept[first]), int(kept[stop - 1] - kept[first])))
        spikes += [(index, vertex) for vertex in np.flatnonzero(is_spike).tolist()]
        if wrong.any():
            paths[index] = _part(replace(path, points=points), np.flatnonzero(~wrong))
            if lines:
                lines[index] = lines[index][~wrong]
    if spikes:
        where = f"{'the first ' * (len(spikes) > 1)}at {group.place(*spikes[0])}"
        notes.append(f"dropped {counted(len(spikes), 'point')} in spikes off the track, {where}")
    if pauses:
        where = f"{'the first ' * (len(pauses) > 1)}at {group.place(*pauses[0][:2])}"
        dropped = counted(sum(count for *_, count in pauses), "point")
        notes.append(f"dropped {dropped} in the tangle of {counted(len(pauses), 'pause')}, {where}")
    # The usual automatic tolerance follows the size, and on a long track would swallow whole hairpins.
    jitter = jitter_of(paths)
    step = np.median(np.concatenate([[0.0], *(norm(np.diff(path.points, axis=0).T) for path in paths)]))
    suited = float(np.clip(_JITTERS * jitter, _FINEST, _COARSEST if step < _DENSE * jitter else _SPARSE))
    tolerance = float(f"{scale * min(suited, tolerance_for(paths, settings) or suited):.2g}")
    return [replace(group, paths=paths, lines=lines)], replace(settings, tolerance=tolerance)


def _part(path: SourcePath, kept: Array) -> SourcePath:
    columns = {
        name: x[kept] for name in ("points", "radius", "tilt") if (x := getattr(path, name)) is not None
    }
    return replace(path, vertices=kept, **columns)


def find_spikes(points: Array) -> Array:
    """Masks the fixes that jump far off the track and straight back."""
    steps = norm(np.diff(points, axis=0).T)
    medians = np.median(sliding_window_view(np.pad(steps, _NEARBY, "reflect"), _NEARBY), axis=1)
    before, after = medians[: len(steps)], medians[_NEARBY + 1 :]
    # A receiver that stands still repeats itself, and the least move is then no spike.
    least = max(_FINEST, float(np.median(steps)) / _SPIKE_STEPS)
    wrong = np.zeros(len(points), bool)
    for width in range(1, _WIDEST_SPIKE + 1):
        out, back = steps[:-width], steps[width:]
        usual = np.maximum(np.maximum(before[:-width], after[width:]), least)
        past = norm((points[width + 1 :] - points[: -width - 1]).T)
        found = (np.minimum(out, back) > _SPIKE_STEPS * usual) & (out + back > _DETOUR * past)
        found &= past < _SPIKE_STEPS * (width + 1) * usual
        for first in np.flatnonzero(found).tolist():
            if not wrong[first : first + width + 2].any():  # else these are good fixes between two spikes
                wrong[first + 1 : first + width + 1] = True
    good = norm(np.diff(points[~wrong], axis=0).T)
    inner = np.append(good[1:-1], 0)
    furthest = min(_STRAY_END * inner.sum(), _STRAY_STEPS * np.quantile(inner, 0.98))
    wrong[[0, -1]] = good[[0, -1]] > max(furthest, _STRAY_END * _PAUSE_RADIUS)
    return wrong


def find_pauses(points: Array) -> list[tuple[int, int]]:
    """The first and the stop of each run of fixes that only wander about one place, in order."""
    plan = points * (1, 1, 0)
    is_idle = np.zeros(len(plan) + 1, bool)  # whether the step to each fix lies within a pause
    for window in _WINDOWS:
        sums = np.pad(plan - plan[0], ((window + 1, window), (0, 0)), "edge").cumsum(axis=0)
        totals = sums[window:] - sums[:-window]
        progress = norm((totals[window + 1 :] - totals[: len(plan)]).T)
        waiting = list(_slow_runs(progress, 0, len(plan)))
        while waiting:  # a slow stretch that is no pause, such as a walk after a drive, may hold some
            first, stop = waiting.pop()
            if stop - first > window and _is_tangle(plan[first:stop]):
                first, stop = _widened(plan, first, stop, window)
                is_idle[first + 1 : stop] = True
            else:
                waiting += _slow_runs(progress, first, stop)
    bounds = np.flatnonzero(np.diff(is_idle)).reshape(-1, 2).tolist()
    return [(first, last + 1) for first, last in bounds]


def _slow_runs(progress: Array, first: int, stop: int) -> Iterator[tuple[int, int]]:
    own = progress[first:stop]
    bounds = first + np.flatnonzero(np.diff(own < _SLOW * own.max(), prepend=False, append=False))
    return ((a, b) for a, b in bounds.reshape(-1, 2).tolist() if b - a >= _SHORTEST_PAUSE)


def _spread(plan: Array) -> tuple[Array, float]:
    middle = np.median(plan, axis=0)
    return middle, float(np.quantile(norm((plan - middle).T), 0.9))


def _is_tangle(plan: Array) -> bool:
    steps, radius = np.diff(plan, axis=0).T, _spread(plan)[1]
    if radius > _PAUSE_RADIUS or norm(steps).sum() <= _TANGLED * np.linalg.norm(np.ptp(plan, axis=0)):
        return False
    steps = steps[:, steps.any(axis=0)]
    is_sharp = angle(steps[:, :-1], steps[:, 1:]) > _ROUGH_TURN
    return radius < _DRIFT_RADIUS or bool(is_sharp.mean() > _ROUGH_SHARE)


def _widened(plan: Array, first: int, stop: int, window: int) -> tuple[int, int]:
    """Progress sees the moving track from a window away, so the pause may begin and end that much further."""
    middle, radius = _spread(plan[first:stop])
    low = max(first - window, 0)
    near = low + np.flatnonzero(norm((plan[low : stop + window] - middle).T) <= radius)
    return int(near[0]), int(near[-1]) + 1
