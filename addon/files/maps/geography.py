"""Longitude and latitude to metres."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ....solver.vectors import Array
from ...recipe.errors import counted
from ...recipe.source_path import SourcePath
from ..digits import with_noise
from ..groups import Group, without_repeated_end
from ..limits import FileError, check_count

_RADIUS = 6_378_137.0  # of the equator in WGS 84, in metres
_ECCENTRICITY_SQUARED = 6.69437999014e-3
_DEGREE = 111_700.0  # metres, at the most
_TRACK_POINTS, _NO_FIX = 9, 3.0  # a track of this many points, this many of its sizes from 0°, 0°
_WIDE = 1.5e6  # metres from the origin, past which a flat map stretches shapes by over 1%


class MapLine(NamedTuple):
    title: str
    points: Array  # rows of longitude, latitude and height, which is NaN where the file has none
    closed: bool = False
    lines: Array | None = None  # of the file, for each point
    is_planned: bool = False  # a route, and no recording


Origin = tuple[float, float]  # a longitude and a latitude


@dataclass(frozen=True)
class MapGroup(Group):
    """Paths in metres east and north of an origin."""

    origin: Origin = (0.0, 0.0)
    planned: frozenset[int] = frozenset()  # the paths that are known not to be recordings


def map_group(
    name: str, found: Sequence[MapLine], notes: list[str], origin: Origin | None, in_degrees: bool = True
) -> Group:
    """The lines of one file, none of them empty, from one origin."""
    check_count(sum(len(line.points) for line in found))
    if missing := sum(int(np.isnan(line.points[:, 2]).sum()) for line in found):
        if missing < sum(len(line.points) for line in found):
            where = "taken from their neighbours, or 0 on a line that has none"
            notes.append(f"heights are missing at {counted(missing, 'point')}, and were {where}")
        found = [line._replace(points=_with_heights(line.points)) for line in found]
    paths = [SourcePath(without_repeated_end(line.points, line.closed), line.closed) for line in found]
    lines = [line.lines for line in found if line.lines is not None]
    group = Group(name, paths, [line.title for line in found], lines)
    if not in_degrees:
        return replace(group, paths=with_noise(paths))
    planned = frozenset(index for index, line in enumerate(found) if line.is_planned)
    return replace(on_the_ground(group, notes, origin), planned=planned)


def on_the_ground(group: Group, notes: list[str], origin: Origin | None, hint: str = "") -> MapGroup:
    """A group in degrees, as metres east and north of `origin` or its first point. Heights are kept."""
    degrees = np.concatenate([path.points for path in group.paths])
    ends = np.cumsum([len(path.points) for path in group.paths])
    if (beyond := np.flatnonzero((np.abs(degrees[:, :2]) > (360, 90)).any(axis=1))).size:
        index = int(np.searchsorted(ends, beyond[0], "right"))
        place = group.place(index, beyond[0] - np.append(0, ends)[index])
        raise FileError(
            f"{place if group.lines else f'{group.title(index)}, {place}'}: longitude and latitude "
            f"({degrees[beyond[0], 0]:.10g}, {degrees[beyond[0], 1]:.10g}) are not in degrees{hint}"
        )
    origin = origin or _first_fix(degrees)
    notes.append(f"longitude and latitude became metres east and north of {origin[0]}°, {origin[1]}°{hint}")
    metres = to_metres(np.vstack([(*origin, 0), degrees]))[1:]
    if (reach := np.hypot(metres[:, 0], metres[:, 1]).max()) > _WIDE:
        notes.append(f"the paths reach {reach / 1000:,.0f} km from there, where a flat map stretches them")
    level = with_noise([SourcePath(path.points * (1, 1, 0)) for path in group.paths])
    paths = [
        replace(path, points=points, noise=flat.noise and flat.noise * _DEGREE)
        for path, points, flat in zip(group.paths, np.split(metres, ends[:-1]), level, strict=True)
    ]
    return MapGroup(**vars(replace(group, paths=paths, is_in_metres=True)), origin=origin)


def _first_fix(degrees: Array) -> Origin:
    """A receiver that has no fix yet writes 0°, 0°, which is no origin for a track far from there."""
    fixes = degrees[degrees[:, :2].any(axis=1), :2]
    is_far = len(fixes) >= _TRACK_POINTS and abs(fixes[0]).max() > _NO_FIX * np.ptp(fixes, axis=0).max()
    longitude, latitude = (fixes[0] if is_far else degrees[0, :2]).tolist()
    return longitude, latitude


def to_metres(points: Array) -> Array:
    """Rows of (longitude, latitude, height) as (east, north, height), true in distance from the first."""
    longitude, latitude = np.radians(points[:, 0] - points[0, 0]), np.radians(points[:, 1])
    sine, cosine = np.sin(latitude), np.cos(latitude)
    normal = _RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
    outward, polar = normal * cosine * np.cos(longitude), normal * (1 - _ECCENTRICITY_SQUARED) * sine
    outward, polar = outward - outward[0], polar - polar[0]
    east, north = normal * cosine * np.sin(longitude), polar * cosine[0] - outward * sine[0]
    # That is the view from straight above. Unrolling the ground keeps the far side from folding back.
    angle = np.arctan2(np.hypot(east, north), normal[0] + polar * sine[0] + outward * cosine[0])
    unrolled = 1 / np.sinc(angle / np.pi)
    return np.stack([east * unrolled, north * unrolled, points[:, 2]], axis=1)


def _with_heights(points: Array) -> Array:
    known = np.flatnonzero(~np.isnan(points[:, 2]))
    heights = np.interp(np.arange(len(points)), known, points[known, 2]) if len(known) else 0 * points[:, 0]
    return np.column_stack([points[:, :2], heights])
