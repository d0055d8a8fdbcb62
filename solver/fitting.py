"""The way through the solver: check, cut into pieces, build, join."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from .approximation import approximate
from .curves.batch import Batch
from .errors import FitError
from .finishing.fillets import round_corners
from .interpolation import interpolate
from .options import as_floats
from .paths.intake import LARGEST, SMALLEST, read_numbers, read_request
from .paths.request import Request
from .schemes import Fair, Scheme
from .spline import Spline, splines_of
from .vectors import Array

# Half of a fillet's turn is eased, unless the caller says otherwise.
EASE = 0.5


def fit(
    points: Any,
    scheme: Scheme = Fair(),  # noqa: B008 - frozen
    *,
    closed: bool = False,
    tangents: Any = None,
    curvatures: Any = None,
    corners: Any = (),
    corner_angle: float | None = None,
    straight_ratio: float | None = None,
    tolerance: float | None = None,
    noise: float | None = None,
    fillet: float | None = None,
    ease: float = EASE,
    anchors: Any = (),
) -> Spline:
    """A fair curve through `points`, shaped (n, 2) or (n, 3).

    closed: join the last point to the first. A last point that repeats the first does so too.
    tangents, curvatures: one vector per point; a row of NaN means "choose for me".
    corners: indices of points that stay sharp.
    corner_angle: points that turn by more than this, in radians, stay sharp too.
    straight_ratio: an edge stays straight between corners or neighbours this many times shorter.
    tolerance: pass within this distance of the points, with few segments, and not through them.
    noise: how far rounding may have moved a point. By default float32 values are recognised.
    fillet: round each corner, with this least radius.
    ease: the share of a fillet's turn over which its curvature rises and falls; 0 gives a plain arc.

    Raises FitError, which names the argument, the vertex and the rule.
    """
    keywords = {
        "closed": closed,
        "tangents": None if tangents is None else as_floats("tangents", tangents),
        "curvatures": None if curvatures is None else as_floats("curvatures", curvatures),
        "corners": list(corners) if isinstance(corners, Iterator) else corners,
        "corner_angle": corner_angle,
        "straight_ratio": straight_ratio,
        "tolerance": tolerance,
        "noise": noise,
        "fillet": fillet,
        "anchors": list(anchors) if isinstance(anchors, Iterator) else anchors,
    }
    listed = {name: None if value is None else [value] for name, value in keywords.items()}
    try:
        return fit_many([points], scheme, ease=ease if ease is EASE else [ease], **listed)[0]
    except FitError as error:
        raise FitError(error.argument, error.rule, error.vertex) from None


def fit_many(
    paths: Iterable[Any],
    scheme: Scheme = Fair(),  # noqa: B008 - frozen
    *,
    closed: Any = False,
    tangents: Any = None,
    curvatures: Any = None,
    corners: Any = (),
    corner_angle: Any = None,
    straight_ratio: Any = None,
    tolerance: Any = None,
    noise: Any = None,
    fillet: Any = None,
    ease: Any = EASE,
    anchors: Any = (),
) -> list[Spline]:
    """`fit` for many paths in one solve. Each keyword is one value for all, or a list with one per path."""
    if not isinstance(scheme, Scheme):
        raise FitError("scheme", f"must be a scheme such as Fair(), not {scheme!r}")
    if not isinstance(paths, Iterable):
        raise FitError("paths", "must be a list of point arrays")
    paths = list(paths)
    if not paths:
        return []
    request = read_request(
        paths, closed, tangents, curvatures, corners, corner_angle, straight_ratio, tolerance, noise, anchors
    )
    _check_scheme(request, scheme)
    if fillet is not None or ease is not EASE:
        fillet = read_numbers("fillet", fillet, len(paths), "a radius above 0", SMALLEST, LARGEST)
        ease = np.nan_to_num(read_numbers("ease", ease, len(paths), "from 0 to 1", 0, 1), nan=EASE)

    def solve(method: Callable[[Request, Scheme], Batch], chosen: Array) -> list[Spline]:
        part = request.select(chosen)
        batch = method(part, scheme)
        if fillet is not None:
            noise = part.paths.noise[part.paths.layout.first]
            batch = round_corners(batch, fillet[chosen], ease[chosen], noise)
        return splines_of(batch)

    loose = ~np.isnan(request.tolerance)
    if not loose.any():
        return solve(interpolate, ~loose)
    approximated, interpolated = (
        iter(solve(approximate, loose)),
        iter(() if loose.all() else solve(interpolate, ~loose)),
    )
    return [next(approximated if flag else interpolated) for flag in loose]


def _check_scheme(request: Request, scheme: Scheme) -> None:
    paths, loose = request.paths, ~np.isnan(request.tolerance)
    if paths.curvatures is not None and not scheme.takes_curvatures:
        raise FitError("curvatures", f"{type(scheme).__name__} cannot use them; GC2 can")
    scheme.check_counts(request.counts, request.spans)
    if loose.any():
        rule = "cannot be used with a tolerance, as the curve then has no joint at each point"
        paths.refuse(paths.has_tangent & paths.layout.spread(loose), "tangents", rule)
        for name in scheme.varying():
            raise FitError(name, f"one value per point or span {rule}", path=int(loose.argmax()))
