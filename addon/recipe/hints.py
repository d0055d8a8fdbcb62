"""Notices when another setting is plainly wanted. Clean input gets no hint."""

from collections.abc import Iterator

import numpy as np

from ...solver.toolkit import KINDS, Kind, Layout, as_control, evaluate, value
from ...solver.vectors import TINY, Array, across, angle, cross, dot, norm, pick, unit
from .errors import Hint
from .fitted import Fitted
from .outlines import has_handles, is_exact
from .presets import SIZED
from .sizing import jitter_of, typical_size
from .source_path import joined
from .spline_batch import SplineBatch

# A leg balloons when the curve leaves it by this share of its length, and it is this many times longer than
# a neighbour; or when it belongs to a path of right angles, to within this cosine.
_BULGE, _UNEVEN, _SQUARE = 0.08, 10.0, 0.01
# An edge that is also that many times as long as its path's median edge is a gap, as in a recording. It bows
# when the curve leaves it by this share of its length and by this many median edges, and the tolerance.
_BOW, _BOW_STEPS = 0.02, 2.0
# A level path dips when it leaves the heights of an edge's ends by this share of the edge.
_DIP = 0.02
# Where an edge is looked at.
_SHARES = np.array([0.15, 0.3, 0.5, 0.7, 0.85])
# A path nearly closes when its gap is at most this many of its longer steps and this share of its length,
# and when crossing the gap turns it by less than this, in radians.
_GAP_STEPS, _GAP_SHARE, _RUNS_ON = 1.3, 0.21, 1.3
# A turn above this, in radians, is a hairpin; a right angle is not.
_HAIRPIN = 1.75
# Noise needs this many points to be told from shape.
_FEWEST = 24
# It makes each change of turn undo the last: their correlation is −0.75, and no smooth path's is this low.
_ALTERNATES = -0.6
# It matters once it makes this share of the turning, and is still noise up to this share of the path's size.
_ROUGH, _LOUDEST = 0.5, 0.02
# Turns below this, in radians, show in nothing.
_UNSEEN = 2e-3


def hints(fitted: Fitted, command: bool = False) -> list[str]:
    """One line each, in the panel's words or the command's."""
    return [hint.words(command) for hint in _hints(fitted)]


def _hints(fitted: Fitted) -> Iterator[Hint]:
    if is_exact(fitted.settings):
        return
    settings, (layout, points) = fitted.settings, joined(fitted.paths)
    layout = Layout(layout.counts, np.array([spline.closed for spline in fitted.splines]))
    steps = (layout.ahead(points.T) - points.T) * layout.is_span
    is_noisy = not settings.tolerance and _is_noisy(fitted, layout, steps)
    if is_noisy:
        yield Hint(
            "The path is noisy, and the curve follows every wobble",
            "the Noisy Stroke preset",
            "--tolerance auto",
        )
    plain = not (settings.tolerance or settings.straight_ratio or settings.corner_angle or is_noisy)
    plain = plain and not any(map(has_handles, fitted.paths))
    if gaps := _bowing_gaps(fitted, layout, points, steps):
        count, place, bow = gaps
        yield Hint(
            f"The long edge from {place} bows out by {bow:.3g}"
            + f", and so do {count - 1:,} more" * (count > 1),
            "a Straight Ratio of 5, or the Pipe or Outline preset",
            "--straight-ratio 5, --preset pipe or --preset outline",
        )
    elif plain and (place := _ballooning(fitted, layout, points, steps)):
        yield Hint(
            f"The long edge from {place} bows out",
            "the Pipe or Outline preset",
            "--preset pipe or --preset outline",
        )
    if settings.tilt in ("LEVEL", "BANK") and (dip := _dip(fitted, layout, points, steps)):
        yield Hint(f"The curve {dip}", "a Slack of 0.3", "--slack 0.3")
    if _nearly_closes(layout, points.T, steps):
        yield Hint("The path ends one step from its start", "Close Path", "--closed")
    if settings.choices.get("fillet") not in (None, 0, SIZED) and not _has_corners(fitted):
        yield Hint("There is no corner to round", "a Corner Angle", "--corner-angle")


def _is_calm(layout: Layout, steps: Array) -> Array:
    """The paths with no hairpin. One that has some is no built thing, and could end anywhere."""
    return layout.reduce(np.maximum, angle(layout.behind(steps), steps)) < _HAIRPIN


def _has_corners(fitted: Fitted) -> bool:
    """A fillet puts joints between the vertices; so does much else, and then there is no telling."""
    stations = SplineBatch(fitted.splines).stations
    return bool(
        (stations != np.rint(stations)).any() or (fitted.notes.kind == KINDS.index(Kind.CORNER)).any()
    )


def _ballooning(fitted: Fitted, layout: Layout, points: Array, steps: Array) -> str | None:
    chords, real = norm(steps), layout.is_span & steps.any(axis=0)
    beside = np.where(real, chords, np.inf)
    uneven = chords > _UNEVEN * np.minimum(layout.ahead(beside), layout.behind(beside))
    cosines = abs(dot(unit(steps), layout.behind(unit(steps))))
    boxy = layout.reduce(np.logical_and, (cosines < _SQUARE) | (cosines > 1 - _SQUARE**2))
    boxy &= layout.reduce(np.logical_or, (cosines < _SQUARE) & real & layout.behind(real))  # not merely dense
    # Four points of a square are the usual way to ask for a circle, and three at a right angle for an arc.
    even = layout.reduce(np.maximum, chords) < (1 + _SQUARE) * layout.reduce(np.minimum, beside)
    suspects = real & (uneven | layout.spread(boxy & ~(even & (layout.closed | (layout.counts == 3)))))
    suspects &= layout.spread(_is_calm(layout, steps))
    if not suspects.any():
        return None
    batch = SplineBatch(fitted.splines)
    spline = batch.layout.path
    vertex = batch.stations[batch.joints.spans].astype(int) % layout.counts[spline]
    slots = layout.first[spline] + vertex
    rows = np.flatnonzero(suspects[slots])
    slots = slots[rows]
    offsets = evaluate(batch.segments[rows], np.array([0.25, 0.5, 0.75])).T - points[slots].T[:, None]
    bulges = norm(across(offsets, unit(pick(steps, slots))[:, None])).max(axis=0, initial=0) / chords[slots]
    if not (bulges > _BULGE).any():
        return None
    worst = rows[bulges.argmax()]
    return fitted.paths[spline[worst]].place(int(vertex[worst]))


def _over_edges(fitted: Fitted, layout: Layout, slots: Array) -> Array:
    """Points of the curve over each of these edges, shaped (3, len(_SHARES), edges)."""
    batch, spline = SplineBatch(fitted.splines), np.tile(layout.path[slots], len(_SHARES))
    keys = batch.keys_at(spline, (slots - layout.first[layout.path[slots]] + _SHARES[:, None]).ravel())
    joint = np.minimum(keys.astype(int), batch.joints.last[spline] - 1)
    return value(as_control(batch.segments[joint - spline]), keys - joint).reshape(3, len(_SHARES), -1)


def _place(fitted: Fitted, layout: Layout, slot: Array) -> str:
    return fitted.paths[layout.path[slot]].place(int(slot - layout.first[layout.path[slot]]))


def _bowing_gaps(
    fitted: Fitted, layout: Layout, points: Array, steps: Array
) -> tuple[int, str, float] | None:
    """How many gaps bow, where the worst does, and by how much. Noise and hairpins do not excuse one."""
    settings, chords = fitted.settings, norm(steps)
    if settings.straight_ratio or settings.sag or settings.surface or settings.min_radius:
        return None
    slots = np.flatnonzero(chords > 0)
    real = layout.select(slots)
    if not (real.reduce(np.maximum, chords[slots]) > _UNEVEN * real.reduce(np.minimum, chords[slots])).any():
        return None
    usual = real.spread(chords[slots][np.lexsort((chords[slots], real.path))][real.first + real.counts // 2])
    is_gap = chords[slots] > _UNEVEN * usual
    is_gap &= ~np.array([has_handles(path) for path in fitted.paths])[layout.path[slots]]
    slots, usual = slots[is_gap], usual[is_gap]
    if not len(slots):
        return None
    offsets = _over_edges(fitted, layout, slots) - points[slots].T[:, None]
    bows = norm(across(offsets, unit(pick(steps, slots))[:, None])).max(axis=0)
    bows *= bows > np.maximum(_BOW * chords[slots], _BOW_STEPS * usual) + fitted.tolerance
    if not bows.any():
        return None
    return int(np.count_nonzero(bows)), _place(fitted, layout, slots[bows.argmax()]), float(bows.max())


def _dip(fitted: Fitted, layout: Layout, points: Array, steps: Array) -> str | None:
    """Where the curve leaves the heights of an edge's ends, though the path has no crest or hollow there."""
    settings, chords = fitted.settings, norm(steps)
    if settings.sag or settings.surface or settings.max_grade:
        return None
    slopes = np.sign(steps[2]) * (abs(steps[2]) > _DIP * chords)
    around = np.array([layout.behind(slopes), slopes, layout.ahead(slopes)])
    slots = np.flatnonzero((chords > 0) & (around.min(axis=0) * around.max(axis=0) >= 0))
    if not len(slots) or not slopes.any():
        return None
    heights = _over_edges(fitted, layout, slots)[2] - points[slots, 2]
    below = np.minimum(steps[2, slots], 0) - heights.min(axis=0)
    above = heights.max(axis=0) - np.maximum(steps[2, slots], 0)
    shares = (np.maximum(below, above) - fitted.tolerance) / chords[slots]
    if shares[worst := shares.argmax()] <= _DIP:
        return None
    how = (
        f"dips {below[worst]:.2g} below" if below[worst] > above[worst] else f"rises {above[worst]:.2g} above"
    )
    return f"{how} both ends of the edge from {_place(fitted, layout, slots[worst])}"


def _nearly_closes(layout: Layout, points: Array, steps: Array) -> bool:
    starts, ends, is_open, chords = layout.starts, layout.ends, ~layout.closed, norm(steps)
    gaps, first, last = pick(points, starts) - pick(points, ends), pick(steps, starts), pick(steps, ends - 1)
    length = layout.reduce(np.add, chords)[is_open]
    step = np.maximum(np.maximum(norm(first), norm(last)), length / (layout.counts[is_open] - 1))
    near = (norm(gaps) <= _GAP_STEPS * step) & (norm(gaps) <= _GAP_SHARE * length)
    # A gap far shorter than a step has no direction to speak of.
    turn = np.where(
        norm(gaps) < step / 4, angle(last, first), np.maximum(angle(last, gaps), angle(gaps, first))
    )
    return bool((near & _is_calm(layout, steps)[is_open] & (turn < _RUNS_ON)).any())


def _is_noisy(fitted: Fitted, layout: Layout, steps: Array) -> bool:
    inner = np.flatnonzero(
        layout.spread(layout.counts >= _FEWEST) & ~layout.near(np.flatnonzero(layout.is_end), 2)
    )
    if len(inner) < _FEWEST - 6 or 2 * len(inner) < layout.size:
        return False
    chords = norm(steps)
    bends = cross(layout.behind(unit(steps)), unit(steps)) / (chords + layout.behind(chords) + TINY)
    changes = layout.ahead(bends) - bends
    here, there = pick(changes, inner), pick(layout.behind(changes), inner)
    # Medians, since a few corners alternate too.
    typical = np.median(norm(here))
    agreement = np.median(2 * dot(here, there) / (dot(here, here) + dot(there, there) + TINY))
    rough = (
        typical > _ROUGH * np.median(norm(pick(bends, inner))) and 2 * typical * np.median(chords) > _UNSEEN
    )
    return bool(
        rough and agreement < _ALTERNATES and jitter_of(fitted.paths) < _LOUDEST * typical_size(fitted.paths)
    )
