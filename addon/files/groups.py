"""What every reader gives: named groups of paths, each of which becomes one curve object."""

from dataclasses import dataclass, field, replace

import numpy as np

from ...solver.vectors import Array
from ..recipe.source_path import SourcePath
from .formats import Placement

Y_UP_TO_Z_UP = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])


@dataclass(frozen=True)
class Group:
    name: str
    paths: list[SourcePath]
    titles: list[str] = field(default_factory=list)  # the paths' own names, if the file has any
    lines: list[Array] = field(default_factory=list)  # in a table, the line of each point

    def title(self, index: int) -> str:
        own = self.titles[index] if self.titles else ""
        return own or (self.name if len(self.paths) == 1 else f"{self.name} {index + 1}")

    def place(self, index: int, vertex: int) -> str:
        """Where the user finds a point of a path."""
        if self.lines:
            return f"line {self.lines[index][vertex]}"
        vertices = self.paths[index].vertices
        return f"point {vertex}" if vertices is None else f"vertex {vertices[vertex]}"

    def placed(self, placement: Placement) -> "Group":
        if placement == Placement():
            return self
        return self.moved(Y_UP_TO_Z_UP if placement.up == "Y" else np.eye(3), scale=placement.scale)

    def moved(self, rotation: Array, shift: Array | float = 0.0, scale: float = 1.0) -> "Group":
        linear = scale * rotation.T
        paths = [
            replace(
                path,
                points=path.points @ linear + shift,
                handles=None if path.handles is None else path.handles @ linear,
                noise=path.noise and path.noise * scale,
            )
            for path in self.paths
        ]
        return replace(self, paths=paths)
