"""Turns the options into the solver's constraints, and its notes into warnings."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....solver.settling import settle
from ....solver.toolkit import KINDS, Kind, to_cubics_many
from ..errors import Refusal, counted
from ..fitted import Fitted
from ..presets import SIZED
from ..sizing import width_for
from ..spline_batch import SplineBatch
from .hanging import cable_for, cable_warnings, with_cable_width

# Where only some splines are settled, the others become cubics too, to within this share of a mean span.
_REDUCTION = 1e-4


def settled(fitted: Fitted) -> Fitted:
    """Raises `FitError`, with the path and the vertex, for constraints that cannot be met."""
    settings, scene = fitted.settings, fitted.settings.surroundings
    hangs = settings.sag is not None
    if not (hangs or settings.surface or settings.min_radius or settings.max_grade is not None):
        return fitted
    if settings.surface and scene.surface is None:
        raise Refusal(f"Surface: there is no mesh object named '{settings.surface}'")
    fitted = with_cable_width(fitted) if hangs else fitted
    splines = settle(
        fitted.splines,
        surface=scene.surface if settings.surface else None,
        lift=settings.lift,
        min_radius=settings.min_radius,
        max_grade=settings.max_grade,
        width=_width(fitted),
        cable=cable_for(fitted) if hangs else None,
        progress=scene.progress,
    )
    if len({spline.degree for spline in splines}) > 1:
        splines = to_cubics_many(splines, [_REDUCTION * each.length / len(each.segments) for each in splines])
    fitted = replace(fitted, splines=splines)
    warnings = (*_left_points(fitted), *_left_surface(fitted), *(cable_warnings(fitted) if hangs else ()))
    return replace(fitted, warnings=(*fitted.warnings, *warnings))


def _width(fitted: Fitted) -> float | None:
    """The body's, or the most that it will be given if nobody chose one."""
    settings = fitted.settings
    if settings.body in ("TUBE", "RIBBON"):
        return width_for(fitted.paths, settings, np.inf)
    return None if settings.width == SIZED or settings.body == "FILL" else settings.width


def _left_points(fitted: Fitted) -> Iterator[str]:
    """How far the least radius took the curves from their points, and where."""
    rows = fitted.notes.kind == KINDS.index(Kind.MOVED)
    if not rows.any():
        return
    splines, vertices = fitted.notes.spline[rows], fitted.notes.vertex[rows]
    worst = max(set(splines.tolist()), key=lambda index: fitted.splines[index].report.deviation)
    path, spline, own = fitted.paths[worst], fitted.splines[worst], vertices[splines == worst]
    batch, points = SplineBatch([spline]), path.points[own % len(path.points)]
    keys = batch.keys_at(0 * own, own.astype(float))
    if fitted.settings.max_grade is not None:  # a road leaves its points in plan; their heights do not count
        points = np.c_[points[:, :2], spline.position(keys)[:, 2]]
    elif (surface := fitted.settings.surroundings.surface) is not None:
        points = surface.nearest(points).points
    place = path.place(int(own[batch.nearest(keys, points)[1].argmax()]))
    amount = f"by {'up to ' * (len(vertices) > 1)}{spline.report.deviation:.3g}"
    yield f"To keep its least radius the curve leaves {counted(len(vertices), 'point')}, {amount} at {place}"


def _left_surface(fitted: Fitted) -> Iterator[str]:
    if len(rows := np.flatnonzero(fitted.notes.kind == KINDS.index(Kind.OFF_SURFACE))):
        index = int(fitted.notes.spline[rows[0]])
        note = next(each for each in fitted.splines[index].report.notes if each.kind is Kind.OFF_SURFACE)
        others = f" (and at {counted(len(rows) - 1, 'other place')})" if len(rows) > 1 else ""
        yield f"At {fitted.paths[index].place(note.vertex)}: {note.message}{others}"
