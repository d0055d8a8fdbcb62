"""Where in the scene the mouse points."""

from collections.abc import Iterable
from math import radians, sin
from typing import Any, NamedTuple

from bpy_extras import view3d_utils
from mathutils import Vector
from mathutils.geometry import intersect_line_line, intersect_line_plane

AXES = X, Y, Z = tuple(Vector(row).freeze() for row in ((1, 0, 0), (0, 1, 0), (0, 0, 1)))

# Seen at less than this angle, a plane or an axis is too foreshortened to point at.
_GRAZING = sin(radians(8))
_MOST_SKIPPED = 32  # faces that one ray may pass through
_PAST_A_FACE = 1e-5  # as a share of the distance from the origin


class Hit(NamedTuple):
    point: Vector
    mesh: Any = None  # the mesh object that is there, unless it is an instance


class Pointer:
    """The mouse at one place in one 3D view."""

    def __init__(self, region: Any, view: Any, place: tuple[float, float]) -> None:
        """`place` is in the region's pixels."""
        self.region, self.place, self._view = region, Vector(place), view
        self._direction: Vector = view3d_utils.region_2d_to_vector_3d(region, view, place)
        self._origin: Vector = view3d_utils.region_2d_to_origin_3d(region, view, place)
        self._forward: Vector = -view.view_matrix.inverted().col[2].xyz.normalized()

    @classmethod
    def in_area(cls, area: Any, x: int, y: int) -> "Pointer | None":
        """From window coordinates. None if the mouse is outside the area, or on one of its bars."""
        under = [r for r in area.regions if 0 <= x - r.x < r.width and 0 <= y - r.y < r.height]
        if any(region.type in ("UI", "TOOLS", "HEADER", "TOOL_HEADER") for region in under):
            return None
        region = next((region for region in under if region.type == "WINDOW"), None)
        return region and cls(
            region, region.data or area.spaces.active.region_3d, (x - region.x, y - region.y)
        )

    def pixels_from(self, point: Any) -> float:
        shown = view3d_utils.location_3d_to_region_2d(self.region, self._view, point)
        return float("inf") if shown is None else (shown - self.place).length

    def pixel_size(self, point: Any) -> float:
        """The distance that one pixel covers at that point."""
        view = self._view
        depth = abs((view.perspective_matrix @ Vector(point).to_4d()).w)
        return 2 * depth / (view.window_matrix[0][0] * self.region.width)

    def on_surface(self, context: Any, ignored: list[Any]) -> Hit | None:
        """The first face under the mouse that this viewport shows, on any object but the ignored ones."""
        depsgraph = context.evaluated_depsgraph_get()
        # Passing through them instead would also pass through a surface that they touch.
        for obj in ignored:
            obj.hide_set(True)
        try:
            return self._first_shown(context, depsgraph)
        finally:
            for obj in ignored:
                obj.hide_set(False)

    def _first_shown(self, context: Any, depsgraph: Any) -> Hit | None:
        origin = self._origin
        for _ in range(_MOST_SKIPPED):
            found, point, _, _, obj, matrix = context.scene.ray_cast(depsgraph, origin, self._direction)
            if not found:
                break
            is_instance = matrix != obj.matrix_world
            is_shown = is_instance or obj.visible_get(viewport=context.space_data)
            if is_shown and obj.display_type not in ("WIRE", "BOUNDS"):
                return Hit(point, obj if obj.type == "MESH" and not is_instance else None)
            origin = point + self._direction * _PAST_A_FACE * max(point.length, 1)
        return None

    def on_plane(self, point: Vector) -> Vector:
        """On the level plane through that point; or, if that is seen edge on, on one facing the view."""
        for normal in (Z, self._forward):
            found = intersect_line_plane(self._origin, self._origin + self._direction, point, normal)
            is_steep = min(abs(normal.dot(self._direction)), abs(normal.dot(self._forward))) > _GRAZING
            if found is not None and is_steep and self._is_ahead(found):
                return point + (found - point) - normal * normal.dot(found - point)
        return self._origin + self._direction * (point - self._origin).length

    def on_axis(self, point: Vector, axes: Iterable[Vector]) -> Vector:
        """On the line through that point, along whichever axis passes nearest to the mouse."""
        places = [point]
        for axis in axes:
            if 1 - axis.dot(self._direction) ** 2 > _GRAZING**2:
                nearest: Any = intersect_line_line(
                    point, point + axis, self._origin, self._origin + self._direction
                )
                places.append(point + axis * axis.dot(nearest[0] - point))
        return min(places, key=self.pixels_from)

    def _is_ahead(self, point: Vector) -> bool:
        return not self._view.is_perspective or self._direction.dot(point - self._origin) > 0
