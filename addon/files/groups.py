"""What every reader gives: named groups of paths, each of which becomes one curve object."""

from dataclasses import dataclass, field, replace

import numpy as np

from ...solver.toolkit import FAULTS, KINDS, note_table
from ...solver.vectors import Array
from ..recipe.fitted import Fitted
from ..recipe.handles import kinked
from ..recipe.source_path import SourcePath
from .formats import Placement
from .text import as_name

Y_UP_TO_Z_UP = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])


@dataclass(frozen=True)
class Group:
    name: str
    paths: list[SourcePath]
    titles: list[str] = field(default_factory=list)  # the paths' own names, if the file has any
    lines: list[Array] = field(default_factory=list)  # in a table, the line of each point
    is_in_metres: bool = False  # else in the file's own units
    advice: dict[str, str] = field(default_factory=dict)  # by the field of `Placement` that it suggests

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
        notes, indices = note_table(fitted.splines), np.flatnonzero(fitted.kept).tolist()
        faulty = np.unique(notes.spline[np.isin(notes.kind, [KINDS.index(kind) for kind in FAULTS])])
        return [
            f"{self.title(indices[at])}, {self.place(indices[at], note.vertex)}: {note.message}"
            for at in faulty
            for note in fitted.splines[at].report.faults
        ]

    def advice_for(self, placement: Placement) -> list[str]:
        """Only on the options that the user left alone."""
        return [
            text for name, text in self.advice.items() if getattr(placement, name) == getattr(Placement, name)
        ]

    def placed(self, placement: Placement) -> "Group":
        group = self
        if placement.up == "Y" or placement.scale != 1:
            group = self.moved(Y_UP_TO_Z_UP if placement.up == "Y" else np.eye(3), scale=placement.scale)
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
        return replace(self, paths=paths)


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
