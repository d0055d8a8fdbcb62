"""The public way into settling: check the constraints, and apply them in order."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ..curves.batch import Batch
from ..errors import FitError
from ..options import as_floats
from ..paths.intake import LARGEST, read_numbers
from ..spline import Spline, splines_of
from ..surfaces import Surface
from ..vectors import Array
from .cables import Cable, hang, hang_stiffened
from .curve_sets import gathered
from .radius import limit_radius
from .road import RoadLimits, lay_road
from .seam import lay_on_surface

# A road whose width is not given is taken to be this share of its mean span wide.
WIDTH_OF_SPAN = 0.1
STEEPEST = 1e3


def settle(
    curves: Spline | Iterable[Spline],
    *,
    surface: Surface | None = None,
    lift: float = 0.0,
    min_radius: Any = None,
    max_grade: float | None = None,
    width: Any = None,
    cable: Cable | None = None,
    progress: Callable[[float], None] | None = None,
) -> Any:
    """The fairest curves near these that obey the constraints. Takes one spline, or many for one solve.

    surface: the triangles that the curve lies on. It passes through the nearest places to its points.
    lift: how far above the surface it lies.
    min_radius: it bends no tighter than 0.99 of this. It keeps its ends, and leaves other points if it must.
    max_grade: rise over run, with z as up. The plan is kept, and the heights follow `surface` as ground;
        with no surface they follow the curve's own, between the same ends.
    width: that of the road or tube. It sets how gentle a road's crests are, and how closely a curve keeps to
        a crease. Like `min_radius`, it is one number for all curves or a list with one each.
    cable: hang from the points, as this `Cable` does. It rests on its own obstacles, and takes no `surface`.
    progress: is called with the share of a cable's work that is done, and may raise to cancel it.

    The results are cubic. A curve that obeys the constraints already is returned as it is. The report's
    `deviation` is how far a curve left its points for its radius, and its notes say where.

    Raises FitError, which names the path and the vertex, where the constraints cannot be met.

    >>> from fair_curves.solver import fit
    >>> hose = settle(fit([(0, 0), (3, 0), (3, 3)]), min_radius=2.5)
    >>> hose.report.min_radius >= 0.99 * 2.5
    True
    """
    if isinstance(curves, Spline):
        try:
            keywords = {"surface": surface, "lift": lift, "min_radius": min_radius, "max_grade": max_grade}
            return settle([curves], width=width, cable=cable, progress=progress, **keywords)[0]
        except FitError as error:
            raise FitError(error.argument, error.rule, error.vertex) from None
    splines = list(curves) if isinstance(curves, Iterable) else [curves]
    if not all(isinstance(each, Spline) for each in splines):
        raise FitError("curves", "must be a spline as `fit` returns it, or a list of them")
    _check_kinds(surface, lift, max_grade, cable)
    if not splines:
        return []
    radius, widths = (
        _distances(name, value, len(splines))
        for name, value in (("min_radius", min_radius), ("width", width))
    )
    grade = read_numbers("max_grade", max_grade, len(splines), "a slope of 0 or more", 0, STEEPEST)
    if max_grade is not None and np.isnan(grade).any():
        raise FitError("max_grade", "must be given for all curves, or for none")

    given = batch = gathered(splines)
    try:
        if max_grade is not None:
            spans = batch.layout.reduce(np.add, batch.lengths) / np.maximum(batch.end_stations, 1)
            widths = np.where(widths > 0, widths, WIDTH_OF_SPAN * spans)
            batch = lay_road(batch, surface, float(lift), RoadLimits(grade, widths, radius))
        elif surface is not None:
            batch = lay_on_surface(batch, surface, float(lift), radius, widths)
        elif cable is not None and (cable.obstacles is not None or cable.stack):
            batch = hang_stiffened(batch, cable, radius, progress)
        else:
            batch = limit_radius(batch if cable is None else hang(batch, cable, progress), radius)
    except FitError as error:
        if error.path is not None and error.vertex is not None and given.layout.closed[error.path]:
            error.vertex %= max(int(given.end_stations[error.path]), 1)
        raise
    changed = _changed(given, batch).tolist()
    return [
        new if differs else old for old, new, differs in zip(splines, splines_of(batch), changed, strict=True)
    ]


def _check_kinds(surface: Any, lift: Any, max_grade: Any, cable: Any) -> None:
    if surface is not None and not isinstance(surface, Surface):
        raise FitError("surface", f"must be a Surface(vertices, triangles), not {type(surface).__name__}")
    if as_floats("lift", lift).ndim or not abs(lift) <= LARGEST:
        raise FitError("lift", "must be one finite distance")
    if cable is not None and not isinstance(cable, Cable):
        raise FitError("cable", f"must be a Cable(...), not {type(cable).__name__}")
    if cable is not None and (surface is not None or max_grade is not None):
        raise FitError(
            "surface" if max_grade is None else "max_grade", "cannot be kept by a cable that hangs"
        )


def _distances(argument: str, value: Any, count: int) -> Array:
    """One for each curve, and zero for none."""
    return np.nan_to_num(read_numbers(argument, value, count, "a distance of 0 or more", 0, LARGEST))


def _changed(before: Batch, after: Batch) -> Array:
    changed = before.layout.counts != after.layout.counts
    old, new = (each.segments[~each.layout.spread(changed)] for each in (before, after))
    curves = before.layout.path[~before.layout.spread(changed)]
    changed[curves[(old != new).any(axis=(1, 2))]] = True
    return changed
