"""The route that is being drawn, and the options that its clicks decide."""

from typing import Any

import numpy as np
from mathutils import Vector

from ..recipe.errors import Refusal
from ..recipe.presets import PRESETS
from ..recipe.settings import OPTIONS, Choices, values_of
from .freehand import thinned
from .pointer import AXES, Hit, Pointer, X, Y

# In pixels, at an interface scale of 1.
SNAP = 10  # a click this near the first point closes the path, and one this near the last adds nothing
TOLERANCE = 4  # by which the curve may leave a dragged stroke
_WIDTHS = {"SEAM": 7, "HANGING": 7, "ROAD": 30, "TRIM": 24}  # of a body, where the first click lands
_USUAL_WIDTH = 16

_NEED_A_MESH = ("SEAM", "TRIM")
_GRADE = next(each.start for each in OPTIONS if each.name == "max_grade")


class Sketch:
    def __init__(self, choices: Choices, start: Vector, scale: float) -> None:
        """`start` stands in for the last point until there is one. `scale` is the interface's."""
        self.points: list[Vector] = []
        self.stroke: list[Vector] = []  # the drag that is under way, from the last point
        self._given, self._start, self._scale = dict(choices), start, scale
        self.defaults: dict[str, Any] = {}  # the options that the first click suggests

    @property
    def choices(self) -> dict[str, Any]:
        return self.defaults | self._given

    @property
    def can_drag(self) -> bool:
        """A cable would hang from every point of a stroke."""
        return values_of(self._given)["sag"] is None

    def aim(self, context: Any, pointer: Pointer, along_axis: bool, ignored: list[Any]) -> Hit:
        """Where a click would land."""
        if along_axis and self.points:
            is_road = self._given.get("preset") == "ROAD"
            return Hit(pointer.on_axis(self.points[-1], (X, Y) if is_road else AXES))
        last = (self.stroke or self.points or [self._start])[-1]
        return pointer.on_surface(context, ignored) or Hit(pointer.on_plane(last))

    def closes(self, pointer: Pointer) -> bool:
        return len(self.points) > 2 and pointer.pixels_from(self.points[0]) < SNAP * self._scale

    def repeats(self, pointer: Pointer, point: Vector) -> bool:
        """Whether the point is the last one again, as after a double click."""
        return bool(self.points) and (point - self.points[-1]).length < self._distance(pointer, SNAP / 2)

    def add(self, pointer: Pointer, hit: Hit) -> None:
        """Raises `Refusal` if the preset needs a surface, and the first click is on none."""
        values = values_of(self._given)
        preset, is_first = values["preset"], not self.points
        if is_first and preset in _NEED_A_MESH and not (hit.mesh or values["surface"]):
            raise Refusal(f"A {PRESETS[preset].label.lower()} lies on a mesh. Click one to start")
        self.points.append(hit.point)
        if not is_first:
            return
        self.defaults = {"closed": True} if values["body"] == "FILL" else {}
        if values["body"] in ("TUBE", "RIBBON"):
            width = self._distance(pointer, _WIDTHS.get(preset, _USUAL_WIDTH))
            self.defaults["width"] = float(f"{width:.2g}")
        if hit.mesh and preset in (*_NEED_A_MESH, "ROAD"):
            self.defaults["surface"] = hit.mesh.name
            self.defaults |= {"max_grade": _GRADE} if preset == "ROAD" else {}

    def dragged(self, pointer: Pointer) -> list[Vector]:
        """The points that the drag adds to the route, so far."""
        if not self.stroke:
            return []
        stroke = [self.points[-1], *self.stroke]
        tolerance = TOLERANCE * self._scale * min(map(pointer.pixel_size, (stroke[0], stroke[-1])))
        return [Vector(point) for point in thinned(np.array(stroke), tolerance)[1:].tolist()]

    def _distance(self, pointer: Pointer, pixels: float) -> float:
        return pixels * self._scale * pointer.pixel_size(self.points[-1])
