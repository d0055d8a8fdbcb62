"""Turns the options for hanging into the solver's `Cable`, and its notes into warnings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ....solver.settling import Cable
from ....solver.toolkit import KINDS, Kind
from ....solver.vectors import Array, norm, unit
from ..errors import Refusal, counted
from ..fitted import Fitted
from ..presets import SIZED
from ..settings import Settings
from ..sizing import true_radius
from ..source_path import SourcePath, joined

# A cable whose width nobody chose is this thick, in metres, over a span of one metre. It grows with the root
# of the span, so that both a lead on a desk and a wire over a street look right.
_WIDTH = 0.008
_DOWN = (0.0, 0.0, -1.0)


def with_cable_width(fitted: Fitted) -> Fitted:
    """With a tube's width as a number, since the cable must keep half of it clear."""
    settings = fitted.settings
    is_tube = settings.body == "TUBE" or (
        settings.body == "NONE" and (settings.strands > 1 or settings.profile)
    )
    if settings.width not in (None, SIZED) or not is_tube:
        return fitted
    layout, points = joined(fitted.paths)
    spans, metres = norm(layout.ahead(points.T) - points.T)[layout.spans], settings.surroundings.unit_scale
    span = float(np.median(spans[spans > 0]))
    width = 2 * true_radius(fitted.paths) or float(f"{_WIDTH * np.sqrt(span * metres) / metres:.2g}")
    return replace(fitted, settings=replace(settings, width=width))


def cable_for(fitted: Fitted) -> Cable:
    """Raises `Refusal` for options that a hanging cable cannot keep."""
    settings, scene = fitted.settings, fitted.settings.surroundings
    if settings.surface:
        raise Refusal(
            "A curve cannot both hang and lie on a Surface. Clear Surface, and turn on Collide to rest on it"
        )
    return Cable(
        sag=settings.sag,
        stiffness=settings.stiffness,
        radius=_radii(fitted.paths, settings),
        obstacles=scene.obstacles,
        stack=settings.collide or bool(settings.obstacles),
        gravity=scene.gravity if any(scene.gravity) else _DOWN,
        directions=[_directions(path, settings) for path in fitted.paths],
        sag_variation=settings.sag_variation,
        seed=settings.seed,
        checkpoints=scene.checkpoints,
    )


def cable_warnings(fitted: Fitted) -> Iterator[str]:
    """For the hung splines: the first place of each kind of trouble, in the solver's words."""
    if not any(fitted.settings.surroundings.gravity):
        yield "The scene has no gravity, so the cable hangs along −Z"
    notes = fitted.notes
    for kind in (Kind.INSIDE_SOLID, Kind.TOO_SHORT):
        if len(rows := np.flatnonzero(notes.kind == KINDS.index(kind))):
            index = int(notes.spline[rows[0]])
            note = next(each for each in fitted.splines[index].report.notes if each.kind is kind)
            place, others = fitted.paths[index].place(note.vertex), len(rows) - 1
            where = f"At {place}" if kind is Kind.INSIDE_SOLID else f"In the span from {place}"
            yield f"{where}, {note.message}" + f" (and at {counted(others, 'other place')})" * bool(others)


def _radii(paths: Sequence[SourcePath], settings: Settings) -> Array | float:
    """Half the width of each cable where it is thickest. A ribbon lies flat, and needs no room."""
    if settings.width in (None, SIZED) or settings.body in ("RIBBON", "FILL"):
        return 0.0
    factors = np.array([1.0 if path.radius is None else path.radius.max() for path in paths])
    factors = np.maximum(np.nan_to_num(factors / (true_radius(paths) or 1.0), nan=1.0, posinf=1.0), 0)
    return float(settings.width or 0) / 2 * max(settings.taper, 1.0) * factors


def _directions(path: SourcePath, settings: Settings) -> Array | None:
    """Those of the source's handles, if they are to be kept; and the normal of a face that an end is on."""
    keeps = (settings.keep_tangents or settings.keep_curvatures) and path.handles is not None
    if not keeps and path.normals is None:
        return None
    directions, is_open = np.zeros(path.points.shape), not (path.closed or settings.closed)
    if path.normals is not None and is_open:
        directions[0], directions[-1] = path.normals[0], -path.normals[-1]
    if keeps and path.handles is not None:
        left, right = np.nan_to_num(path.handles).swapaxes(0, 1)
        directions = (unit(right.T) - unit(left.T)).T
        if is_open:
            directions[0], directions[-1] = right[0], -left[-1]
    return directions
