"""What every reader gives: named groups of paths, each of which becomes one curve object."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ...solver.drafting import BezierChain
from ...solver.toolkit import FAULTS, KINDS, Kind, as_control, as_segments, note_table, split
from ...solver.vectors import Array
from ..recipe.fitted import Fitted
from ..recipe.outlines import is_exact
from ..recipe.outlines.handles import kinked
from ..recipe.source_path import SourcePath
from .drawings.units import unit_after
from .formats import Placement
from .text import as_name

Y_UP_TO_Z_UP = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])
_NEAR = 2e-5  # how far cubics may stray from another kind of curve, as a share of its size


@dataclass(frozen=True)
class Group:
    name: str
    paths: list[SourcePath]
    titles: list[str] = field(default_factory=list)  # the paths' own names, if the file has any
    lines: list[Array] = field(default_factory=list)  # in a table, the line of each point
    is_in_metres: bool = False  # else in the file's own units
    advice: dict[str, str] = field(default_factory=dict)  # by the field of `Placement` that it suggests
    kind: Literal["POINTS", "LINES", "CURVES"] = "POINTS"  # the last two are drawings, without or with curves
    unit: float | None = None  # the metres in one of its units, if the file says
    fill_rule: str = ""  # "NONZERO" or "EVENODD", if it is a filled shape
    exact: list[BezierChain] = field(default_factory=list)  # its curves, where paths cannot hold them
    noise: float = 0.0  # how far rounding may have moved the control points of those

    def title(self, index: int) -> str:
        own = self.titles[index] if self.titles else ""
        return as_name(own or (self.name if len(self.paths) == 1 else f"{self.name} {index + 1}"))

    def place(self, index: int, vertex: int) -> str:
        """Where the user finds a point of a path."""
        if self.lines:
            return f"line {self.lines[index][vertex]}"
        return self.paths[index].place(vertex)

    def faults(self, fitted: Fitted) -> list[str]:
        """Each shape fault of the curves that were fitted to this group, with its place."""
        kinds = set(FAULTS) - ({Kind.CUSP} if is_exact(fitted.settings) else set())  # a drawing may have them
        notes, indices = note_table(fitted.splines), np.flatnonzero(fitted.kept).tolist()
        faulty = np.unique(notes.spline[np.isin(notes.kind, [KINDS.index(kind) for kind in kinds])])
        return [
            f"{self.title(indices[at])}, {self.place(*fitted.source_of(at, note.vertex))}: {note.message}"
            for at in faulty
            for note in fitted.splines[at].report.faults
            if note.kind in kinds
        ]

    def folds(self, fitted: Fitted) -> list[str]:
        """As `faults`, for each place where a body passes through itself."""
        folds = fitted.body.folds
        places = (
            fitted.source_of(*each) for each in zip(folds.spline.tolist(), folds.vertex.tolist(), strict=True)
        )
        return [
            f"{self.title(at[0])}, {self.place(*at)}: {folds.message(row)}" for row, at in enumerate(places)
        ]

    def advice_for(self, placement: Placement) -> list[str]:
        """Only on the options that the user left alone."""
        return [
            text for name, text in self.advice.items() if getattr(placement, name) == getattr(Placement, name)
        ]

    def placed(self, placement: Placement, scene_unit: float = 1.0) -> "Group":
        """`scene_unit` is the metres in a unit of where it goes."""
        group = replace(self, unit=self.unit and unit_after(self.unit, placement.scale, scene_unit))
        if placement.up == "Y" or placement.scale != 1:
            group = group.moved(Y_UP_TO_Z_UP if placement.up == "Y" else np.eye(3), scale=placement.scale)
        if placement.noise is None:
            return group
        return replace(group, paths=[replace(path, noise=placement.noise) for path in group.paths])

    def moved(self, rotation: Array, shift: Array | float = 0.0, scale: float = 1.0) -> "Group":
        linear = scale * rotation.T
        paths = [
            replace(
                path,
                points=path.points @ linear + shift,
                handles=None if path.handles is None else path.handles @ linear,
                noise=path.noise and path.noise * scale,
                radius=path.radius * scale if path.true_radius and path.radius is not None else path.radius,
                normals=None if path.normals is None else path.normals @ rotation.T,
            )
            for path in self.paths
        ]
        exact = [replace(chain, segments=chain.segments @ linear + shift) for chain in self.exact]
        return replace(self, paths=paths, exact=exact, noise=self.noise * scale)


def as_one(name: str, groups: list[Group]) -> Group:
    """The paths of many groups under their own titles, so that they are fitted in one solve."""
    titles = [group.title(index) for group in groups for index in range(len(group.paths))]
    return Group(name, [path for group in groups for path in group.paths], titles)


def without_repeated_end(points: Array, closed: bool) -> Array:
    return points[:-1] if closed and len(points) > 1 and np.array_equal(points[0], points[-1]) else points


def path_of_segments(segments: Array, closed: bool, *smooth: float) -> SourcePath:
    """The ends of the segments, with their corners, and the handles of cubics with the same derivatives.

    `smooth` is as `kinked` takes it.
    """
    points = without_repeated_end(np.concatenate([segments[:, 0], segments[-1:, -1]]), closed)

    def at_joints(leaving: Array, arriving: Array) -> Array:
        both = np.zeros((len(segments) + 1, 2, 3))
        both[1:, 0], both[:-1, 1] = arriving, leaving
        both[0, 0], both[-1, 1] = arriving[-1] if closed else -leaving[0], -arriving[-1]
        return both[: len(points)]

    # Where a handle has no length, the curve sets off towards the next control point that has some.
    legs = [each[:, 1:] - each[:, :1] for each in (segments, segments[:, ::-1])]
    directions = [each[np.arange(len(each)), each.any(axis=2).argmax(axis=1)] for each in legs]
    corners = np.flatnonzero(kinked(at_joints(*directions), np.zeros(len(points)), *smooth))
    handles = at_joints(*(each[:, 0] for each in legs)) * (segments.shape[1] - 1) / 3
    return SourcePath(points, closed, tuple(corners.tolist()), handles=handles)


def path_of_chain(chain: BezierChain) -> SourcePath:
    """With handles that draw the chain: exactly where cubics can."""
    return drawn_path(chain.cubics(_NEAR), chain.closed)[0]


def drawn_path(cubics: Array, closed: bool, *smooth: float) -> tuple[SourcePath, Array]:
    """As `path_of_segments`, and the segment that each point came from.

    A segment that is a mere point is dropped, and one that returns to its start is halved.
    """
    source = np.arange(len(cubics))
    if (stalls := (cubics[:, 0] == cubics[:, -1]).all(axis=1)).any():
        counts = np.where(stalls, 2 * (cubics != cubics[:, :1]).any(axis=(1, 2)), 1)
        counts[0] += not counts.any()
        source, second = np.repeat(source, counts), (np.cumsum(counts) - 1)[counts == 2]
        halves, cubics = split(as_control(cubics[counts == 2]), 0.5), cubics[source]
        cubics[second - 1], cubics[second] = map(as_segments, halves)
    path = path_of_segments(cubics, closed, *smooth)
    return path, np.append(source, source[-1])[: len(path.points)]
