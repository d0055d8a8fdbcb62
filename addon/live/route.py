"""The points and edges that a curve is fitted to. Needs no Blender."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ...solver.toolkit import Routes, routes_from_edges
from ...solver.vectors import Array
from ..recipe.geometry import Geometry, transformed
from ..recipe.source_path import SourcePath, column, joined, marked_corners

# The row that stands in for a path without that array.
_ABSENT = {"radius": 1.0, "tilt": 0.0, "handles": np.full((2, 3), np.nan), "normals": np.zeros(3)}
# The fields of a path that its vertices give. The others describe the whole path.
_FROM_VERTICES = {"points", "closed", "corners", "vertices", "root", *_ABSENT}
_PLAIN = SourcePath(np.zeros((0, 3)))


@dataclass(frozen=True)
class Route:
    """A graph of vertices, with what the source said about each, cut into paths at every branch."""

    geometry: Geometry
    routes: Routes
    matrix: Array = field(default_factory=lambda: np.eye(4))  # from the geometry's space to the world
    numbers: Array | None = None  # each vertex's number in the source object, if the route was read from one
    # Fields of `SourcePath` that the geometry cannot give, such as a file's rounding: a value for each path.
    details: Mapping[str, list[Any]] = field(default_factory=dict)
    given: Sequence[SourcePath] | None = None  # the paths that it was made of, until it is changed

    @classmethod
    def through(
        cls,
        points: ArrayLike,
        closed: bool = False,
        edges: ArrayLike | None = None,
        normals: ArrayLike | None = None,
    ) -> Self:
        """Through (n, 3) points in world space: in their order, or else along `edges`."""
        positions = np.array(points, float).reshape(-1, 3)
        count = len(positions)
        routes = Routes.of(range(count), [count], [closed]) if edges is None else routes_from_edges(edges)
        facing = None if normals is None else np.array(normals, float)
        return cls(Geometry(positions, routes.edges(), normals=facing), routes)

    @classmethod
    def of_paths(cls, paths: Sequence[SourcePath]) -> Self:
        """The route whose `paths()` are these."""
        layout, points = joined(paths)
        routes = Routes.of(np.arange(len(points)), layout.counts, layout.closed)
        columns: dict[str, Any] = {
            name: column(paths, name, row)
            for name, row in _ABSENT.items()
            if any(getattr(path, name) is not None for path in paths)
        }
        firsts = zip(layout.first.tolist(), paths, strict=True)
        if roots := [first + path.root for first, path in firsts if path.root is not None]:
            columns["is_root"] = layout.mask(np.array(roots))
        details = {}
        for name in (each.name for each in fields(SourcePath) if each.name not in _FROM_VERTICES):
            values = [getattr(path, name) for path in paths]
            if name == "noise" or values.count(getattr(_PLAIN, name)) < len(paths):
                details[name] = values
        geometry = Geometry(points, routes.edges(), corner=marked_corners(paths, layout), **columns)
        return cls(geometry, routes, details=details, given=paths)

    def paths(self) -> list[SourcePath]:
        """In world space."""
        if self.given is not None:
            return list(self.given)
        paths, details = self.geometry.paths(self.routes, self.matrix), dict(self.details)
        if "noise" in details:
            scale = float(np.linalg.norm(self.matrix[:3, :3], axis=0).max())
            details["noise"] = [each and each * scale for each in details["noise"]]
        if not details:
            return paths
        rows = zip(paths, *details.values(), strict=True)
        return [replace(path, **dict(zip(details, row, strict=True))) for path, *row in rows]

    def points(self) -> Array:
        """Every vertex, in world space."""
        return transformed(self.geometry.positions.astype(float), self.matrix)

    def moved(self, matrix: Array) -> Self:
        return replace(self, matrix=matrix @ self.matrix, given=None)

    def subset(self, keep: Array) -> Self:
        """With the paths that are masked."""
        chosen = np.flatnonzero(keep).tolist()
        details = {name: [values[index] for index in chosen] for name, values in self.details.items()}
        given = self.given and [self.given[index] for index in chosen]
        return replace(self, routes=self.routes.subset(keep), details=details, given=given)

    def reversed(self, turned: Array) -> Self:
        """With the paths that are masked running the other way."""
        routes, geometry = self.routes, self.geometry
        slots, is_turned = np.arange(len(routes.vertices)), np.repeat(turned, routes.counts)
        opposite = np.repeat(routes.offsets[:-1] + routes.offsets[1:] - 1, routes.counts) - slots
        on_turned = np.isin(np.arange(len(geometry.positions)), routes.vertices[is_turned])
        if geometry.handles is not None:
            handles = np.where(on_turned[:, None, None], geometry.handles[:, ::-1], geometry.handles)
            geometry = replace(geometry, handles=handles)
        if geometry.tilt is not None:
            geometry = replace(geometry, tilt=np.where(on_turned, -geometry.tilt, geometry.tilt))
        routes = replace(routes, vertices=routes.vertices[np.where(is_turned, opposite, slots)])
        return replace(self, geometry=geometry, routes=routes, given=None)

    def columns(self) -> dict[str, Array]:
        """The geometry's arrays that have a row for each vertex."""
        found = {each.name: getattr(self.geometry, each.name) for each in fields(Geometry)}
        return {
            name: each for name, each in found.items() if isinstance(each, np.ndarray) and name != "edges"
        }

    def compact(self) -> Self:
        """Without the vertices and edges that are on none of its paths."""
        is_used = np.zeros(len(self.geometry.positions), bool)
        is_used[self.routes.vertices] = True
        used = np.flatnonzero(is_used)
        routes = replace(self.routes, vertices=np.searchsorted(used, self.routes.vertices))
        columns = {name: each[used] for name, each in self.columns().items()}
        geometry = replace(self.geometry, edges=routes.edges(), **columns)
        numbers = None if self.numbers is None else self.numbers[used]
        return replace(self, geometry=geometry, routes=routes, numbers=numbers)

    def items(self) -> dict[str, Any]:
        """For `packing.pack`."""
        own = self.compact()
        given = {each.name: getattr(own.geometry, each.name) for each in fields(Geometry)}
        return {name: each for name, each in given.items() if each is not None and name != "edges"} | {
            "vertices": own.routes.vertices.astype(np.int32),
            "counts": own.routes.counts.astype(np.int32),
            "closed": own.routes.closed,
            "matrix": own.matrix,
            "numbers": None if own.numbers is None else own.numbers.astype(np.int32),
            "details": own.details,
        }

    @classmethod
    def of_items(cls, items: dict[str, Any]) -> Self:
        routes = Routes.of(items.pop("vertices"), items.pop("counts"), items.pop("closed"))
        matrix, numbers = items.pop("matrix"), items.pop("numbers")
        details = {
            name: [tuple(each) if isinstance(each, list) else each for each in values]
            for name, values in items.pop("details").items()
        }
        return cls(Geometry(edges=routes.edges(), **items), routes, matrix, numbers, details)
