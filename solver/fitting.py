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
from .paths.request import FitRequest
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
    """Fit a fair curve through a path of points, or near them.

    Parameters
    ----------
    points : array_like, shape (n, 2) or (n, 3)
        Two or more points, in order. Doubled points are merged.
    scheme : Scheme
        How the curve is shaped between the points. `Fair` suits most paths.
    closed : bool
        Join the last point to the first. A last point that repeats the first does so too.
    tangents, curvatures : array_like, shape (n, 3), optional
        One vector for each point; a row of NaN leaves that point free. A curvature vector lies along the
        binormal, needs a tangent at its point, and only `GC2` takes it.
    corners : sequence of int
        The indices of points that stay sharp.
    corner_angle : float, optional
        Points that turn by more than this, in radians, stay sharp too.
    straight_ratio : float, optional
        An edge stays straight between corners, or between neighbours this many times shorter.
    tolerance : float, optional
        Pass within this distance of the points, with few segments, and not through them.
    noise : float, optional
        How far rounding may have moved a point. By default float32 values are recognised.
    fillet : float, optional
        Round each corner, with this least radius.
    ease : float
        The share of a fillet's turn over which its curvature rises and falls; 0 gives a plain arc.
    anchors : sequence of int
        With a tolerance, the indices of points that the curve passes within 1% of the tolerance.

    Returns
    -------
    Spline
        Bézier segments in 3D. Its `report` has the curve's figures, and a note wherever a rule gave way.

    Raises
    ------
    FitError
        For bad input. It names the argument, the vertex and the rule.

    Notes
    -----
    Time and memory grow linearly with the points. For many paths, `fit_many` is far faster than a loop.

    Examples
    --------
    >>> circle = fit([(1, 0), (0, 1), (-1, 0), (0, -1)], closed=True)
    >>> round(circle.length, 2), circle.report.continuity
    (6.28, 'G2')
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
    """Fit a curve to each of many paths, in one solve.

    Parameters
    ----------
    paths : iterable of array_like
        The points of each path, shaped (n, 2) or (n, 3). Their numbers may differ.
    scheme : Scheme
        One for all paths.
    closed, tangents, and the other keywords
        As for `fit`: one value for all paths, or a list with one for each.

    Returns
    -------
    list of Spline
        In the order of the paths.

    Raises
    ------
    FitError
        For bad input. It also names the path.

    Notes
    -----
    Each curve is the one that `fit` gives for its path alone.

    Examples
    --------
    >>> bend = [(0, 0), (1, 0), (1, 1)]
    >>> [spline.report.continuity for spline in fit_many([bend, bend], corners=[[], [1]])]
    ['G2', 'G0']
    """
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

    def solve(method: Callable[[FitRequest, Scheme], Batch], chosen: Array) -> list[Spline]:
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


def _check_scheme(request: FitRequest, scheme: Scheme) -> None:
    paths, loose = request.paths, ~np.isnan(request.tolerance)
    if paths.curvatures is not None and not scheme.takes_curvatures:
        raise FitError("curvatures", f"{type(scheme).__name__} cannot use them; GC2 can")
    scheme.check_counts(request.counts, request.spans)
    if loose.any():
        rule = "cannot be used with a tolerance, as the curve then has no joint at each point"
        paths.refuse(paths.has_tangent & paths.layout.spread(loose), "tangents", rule)
        for name in scheme.varying():
            raise FitError(name, f"one value per point or span {rule}", path=int(loose.argmax()))
