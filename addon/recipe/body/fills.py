"""What a fill needs of its outlines: one plane, and one depth."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import Refusal
from ..fitted import Plane
from ..presets import SIZED
from ..settings import Settings
from ..sizing import width_for
from ..source_path import SourcePath
from ..spline_batch import SplineBatch

# Outlines count as flat within this share of their size.
_FLAT = 1e-3


def shared_depth(groups: Sequence[Sequence[SourcePath]], settings: Settings) -> Settings:
    """For fills that are made together, each from one of the groups: with one depth that suits them all."""
    paths = [path for group in groups for path in group if len(path.points)]
    if settings.body != "FILL" or settings.width != SIZED or not paths:
        return settings
    return replace(settings, width=width_for(paths, settings, np.inf))


def plane_to_fill(batch: SplineBatch, paths: Sequence[SourcePath]) -> Plane:
    """Raises `Refusal` unless the splines are closed, and share one plane."""
    for index in np.flatnonzero(~batch.layout.closed)[:1]:
        raise Refusal(
            f"A fill needs closed outlines, and that from {paths[index].place(0)} is open. Try Close Path"
        )
    points = batch.segments.reshape(-1, 3)
    centre, size = points.mean(axis=0), np.linalg.norm(np.ptp(points, axis=0))
    spread, axes = np.linalg.eigh(np.einsum("ni,nj->ij", points - centre, points - centre))
    heights = abs(((points - centre) * axes[:, 0]).sum(axis=1))
    reach = _FLAT * size + 4 * max(path.noise or 0 for path in paths)
    if heights.max() > reach:
        segment = heights.argmax() // batch.segments.shape[1]
        index = int(batch.layout.path[segment])
        place = paths[index].place(int(batch.stations[segment + index]))
        raise Refusal(
            f"A fill needs flat outlines in one plane, and near {place} they leave it by {heights.max():.2g}"
        )
    if spread[1] <= 1e-12 * spread[2]:
        raise Refusal("A fill needs an outline with some area, and this one lies along a line")
    return Plane(centre, axes[:, 0], float(reach))
