"""Text as pixels, from the outlines of Blender's own font, with no display and no GPU."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ....solver.toolkit import positions
from ....solver.vectors import Array

FINENESS = 4  # samples across a pixel
CAPITAL = 0.73  # the height of a capital letter, as a share of the text size


def outlines(lines: Sequence[str]) -> list[Array]:
    """Each line of text at size 1, as (n, 2, 2) directed edges. No data-block is left behind."""
    fonts = set(bpy.data.fonts)
    text: Any = bpy.data.curves.new("Legend", "FONT")
    holder = bpy.data.objects.new("Legend", text)
    try:
        text.fill_mode, text.resolution_u = "NONE", 4
        utils: Any = bpy.utils
        font = Path(utils.system_resource("DATAFILES", path="fonts"), "Inter.woff2")
        if font.is_file():  # a system's own build may lack it, and then Blender's built-in font serves
            text.font = bpy.data.fonts.load(str(font))
        capital, *edges = [_edges(holder, line) for line in ("H", *lines)]
    finally:
        bpy.data.objects.remove(holder)
        bpy.data.curves.remove(text)
        for loaded in set(bpy.data.fonts) - fonts:
            bpy.data.fonts.remove(loaded)
    return [line * CAPITAL / capital[..., 1].max() for line in edges]


def _edges(holder: Any, line: str) -> Array:
    holder.data.body = line
    mesh = holder.to_mesh()
    return np.array([[mesh.vertices[i].co[:2] for i in edge.vertices] for edge in mesh.edges])


def fill(edges: Array) -> tuple[Array, int, int]:
    """How much of each pixel an outline covers, rows upward, with the x and y of the first pixel."""
    corner = np.floor(edges.min((0, 1)))
    width, height = (np.ceil(edges.max((0, 1))) - corner + 1).astype(int)
    (x0, y0), (x1, y1) = ((edges - corner) * FINENESS).transpose(1, 2, 0)
    low, high = np.rint(np.minimum(y0, y1)).astype(int), np.rint(np.maximum(y0, y1)).astype(int)
    edge = np.repeat(np.arange(len(edges)), high - low)
    row = low[edge] + positions(high - low)
    column = np.rint(x0[edge] + (row + 0.5 - y0[edge]) * (x1 - x0)[edge] / (y1 - y0)[edge]).astype(int)
    crossings = np.zeros((height * FINENESS, width * FINENESS))
    np.add.at(crossings, (row, column), np.sign(y1 - y0)[edge])
    inside = crossings.cumsum(1) != 0
    return inside.reshape(height, FINENESS, width, FINENESS).mean((1, 3)), int(corner[0]), int(corner[1])
