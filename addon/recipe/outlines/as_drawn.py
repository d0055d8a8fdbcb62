"""As Drawn: the curve that a source's own handles draw, with no fit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....solver import Fair, Spline
from ....solver.toolkit import Layout, by_batch, wrap_many
from ....solver.vectors import Array
from ..settings import Settings
from ..source_path import SourcePath, column, joined

_FAIRING = ("tolerance", "fillet", "corner_angle", "straight_ratio")


def is_exact(settings: Settings) -> bool:
    """Whether As Drawn is on, and no other option asks for the drawing to be faired."""
    unnamed = (Fair(), Fair(steady=settings.keep_fair))  # Keep Fair turns Steady on by itself
    names_scheme = "scheme" in settings.choices or settings.scheme not in unnamed
    return settings.as_drawn and not (names_scheme or any(getattr(settings, name) for name in _FAIRING))


def drawn_segments(paths: Sequence[SourcePath], close: bool = False) -> list[Array]:
    """Each path's (m, 4, 3) cubics. Edges without handles are straight, and so is one that `close` adds."""
    given, points = joined(paths)
    gaps = (points[given.first] != points[given.last]).any(axis=1)
    layout = Layout(given.counts, given.closed | (close & gaps))
    handles, ahead = column(paths, "handles", np.full((2, 3), np.nan)), points[layout.next]
    legs = np.stack([handles[:, 1], handles[layout.next, 0]], axis=1)
    legs[given.ends] = np.nan
    legs = np.where(np.isnan(legs), (ahead - points)[:, None] * [[1 / 3], [-1 / 3]], legs)
    segments = np.stack([points, points + legs[:, 0], ahead + legs[:, 1], ahead], axis=1)
    return np.split(segments[layout.spans], np.cumsum(layout.counts - ~layout.closed)[:-1])


def drawn_splines(paths: Sequence[SourcePath], settings: Settings) -> list[Spline]:
    """A drawing may turn as it likes between its points, so these are not judged against their polygons."""
    closed = [path.closed or settings.closed for path in paths]
    noise = np.array([path.noise or 0.0 for path in paths]) * [path.handles is not None for path in paths]
    ((batch, _, _),) = by_batch(wrap_many(drawn_segments(paths, settings.closed), closed, noise=noise))
    batch = replace(batch, pieces=None, span=None)
    return [Spline(batch, index, each) for index, each in enumerate(closed)]
