"""Draws markers: polygons of a fixed size on screen, cut out of squares by one small shader."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader

from ....solver.vectors import Array
from ..analysis.note_labels import MarkerShape
from ..analysis.palette import to_linear

ROOM = 24  # pixels between neighbours, below which symbols that shrink begin to
_ENDLESS = 1e20
_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, -1), (1, 1), (-1, 1)], np.float32)

_VERTEX = """
void main() {
  offset = corner * 14.0;
  polygon = shape;
  fill = colour;
  gl_Position = transform * vec4(place, 1.0);
  float size = clamp(room * zoom / gl_Position.w - 0.15, 0.0, 1.0);
  gl_Position.xy += offset * size * pixel * gl_Position.w;
}
"""
_FRAGMENT = """
void main() {
  float wedge = 6.2831853 / polygon.x;
  float bearing = atan(offset.x, -offset.y) - radians(polygon.y);
  float outside = length(offset) * cos(bearing - wedge * floor(bearing / wedge + 0.5)) - polygon.z;
  outside = max(outside, abs(offset.x) - 8.0);
  float cover = clamp(2.0 - outside, 0.0, 1.0);
  if (cover == 0.0) {
    discard;
  }
  result = vec4(fill * clamp(0.5 - outside, 0.0, 1.0), cover * opacity);
}
"""


@cache
def shader() -> Any:
    """Made at the first draw, since there may be no GPU before that."""
    between: Any = gpu.types.GPUStageInterfaceInfo("fair_curves_symbol")  # pyright: ignore[reportCallIssue]
    between.smooth("VEC2", "offset")
    between.flat("VEC3", "polygon")
    between.flat("VEC3", "fill")
    info = gpu.types.GPUShaderCreateInfo()
    info.push_constant("MAT4", "transform")
    info.push_constant("VEC2", "pixel")
    info.push_constant("FLOAT", "zoom")
    info.push_constant("FLOAT", "opacity")
    info.vertex_in(0, "VEC3", "place")
    info.vertex_in(1, "VEC2", "corner")
    info.vertex_in(2, "VEC3", "shape")
    info.vertex_in(3, "VEC3", "colour")
    info.vertex_in(4, "FLOAT", "room")
    info.vertex_out(between)
    info.fragment_out(0, "VEC4", "result")
    info.vertex_source(_VERTEX)
    info.fragment_source(_FRAGMENT)
    return gpu.shader.create_from_info(info)


def _room(symbol: MarkerShape, places: Array) -> Array:
    """How far each place is from the further of its two neighbours."""
    if not symbol.shrinks or len(places) < 3:
        return np.full(len(places), _ENDLESS)
    gaps = np.linalg.norm(np.diff(places, axis=0), axis=1)
    return np.maximum(np.append(gaps, 0), np.append(0, gaps))


class MarkerBatch:
    """Markers at their places, uploaded once."""

    def __init__(self, markers: Sequence[tuple[MarkerShape, Array]]) -> None:
        counts = [len(places) * len(_SQUARE) for _, places in markers]
        columns = {
            "place": np.repeat(np.concatenate([places for _, places in markers]), len(_SQUARE), 0),
            "corner": np.tile(_SQUARE, (sum(counts) // len(_SQUARE), 1)),
            "shape": np.repeat([symbol[:3] for symbol, _ in markers], counts, 0),
            "room": np.repeat(np.concatenate([_room(*marker) for marker in markers]), len(_SQUARE)),
            # The viewport's frame buffer takes linear light.
            "colour": np.repeat(to_linear(np.array([symbol.colour for symbol, _ in markers])), counts, 0),
        }
        content: Any = {name: values.astype(np.float32) for name, values in columns.items()}
        self._shader, self._batch = shader(), batch_for_shader(shader(), "TRIS", content)

    def draw(self, scale: float, opacity: float = 1.0) -> None:
        state: Any = gpu.state
        _, _, width, height = state.viewport_get()
        projection = gpu.matrix.get_projection_matrix()
        self._shader.bind()
        self._shader.uniform_float("transform", projection @ gpu.matrix.get_model_view_matrix())
        self._shader.uniform_float("zoom", projection[1][1] * height / (2 * scale * ROOM))
        self._shader.uniform_float("pixel", (2 * scale / width, 2 * scale / height))
        self._shader.uniform_float("opacity", opacity)
        self._batch.draw(self._shader)
