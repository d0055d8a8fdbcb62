"""A small software renderer for shaded tubes and beads, so that a preview needs no GPU."""

import struct
import zlib

import numpy as np

from ....solver.toolkit import positions
from ....solver.vectors import Array, pick
from ..study.palette import Colour

LIGHT = np.array([-0.35, 0.5, 0.79])  # toward the lamp: over the viewer's left shoulder
GLINT = np.array([-0.185, 0.264, 0.946])  # halfway between that and the viewer
STEP = 1.0  # pixels between the spheres that make up a tube
BLOCK = 250_000  # spheres placed at a time, which bounds the memory


class Canvas:
    """An orthographic view. Coordinates are in pixels: x to the right, y up, z toward the viewer."""

    def __init__(self, width: int, height: int, background: Colour) -> None:
        self.width, self.height = width, height
        self._colour = np.tile(np.array(background, np.float32), (width * height, 1))
        self._depth = np.full(width * height, -np.inf)

    def tubes(self, ends: Array, colours: Array, radius: float) -> None:
        """Draws straight pieces: `ends` and their `colours` are shaped (n, 2, 3)."""
        start, step = ends[:, 0].T.copy(), (ends[:, 1] - ends[:, 0]).T.copy()
        counts = np.ceil(np.hypot(step[0], step[1]) / STEP).astype(int) + 1
        # Of the spheres that are centred in one pixel, only the nearest is drawn.
        depth, shares = np.full(len(self._depth), -np.inf), np.empty(len(self._depth))
        pieces = np.full(len(depth), -1)
        for block in np.split(np.arange(len(ends)), np.flatnonzero(np.diff(np.cumsum(counts) // BLOCK)) + 1):
            piece = np.repeat(block, counts[block])
            share = positions(counts[block]) / np.maximum(counts[piece] - 1, 1)
            x, y, z = pick(start, piece) + share * pick(step, piece)
            index = self._index(x, y)
            won = np.flatnonzero(z > depth[index])
            won = won[np.argsort(z[won])]
            depth[index[won]], pieces[index[won]], shares[index[won]] = z[won], piece[won], share[won]
        piece, share = pieces[pieces >= 0], shares[pieces >= 0, None]
        centres, colours = ((1 - share) * pair[piece, 0] + share * pair[piece, 1] for pair in (ends, colours))
        self._spheres(centres, colours, radius)

    def beads(self, centres: Array, colour: Colour, radius: float) -> None:
        self.tubes(np.stack([centres, centres], 1), np.broadcast_to(colour, (len(centres), 2, 3)), radius)

    def pixels(self, shrink: int) -> Array:
        """The picture, rows upward, averaged over squares of `shrink` pixels."""
        return self._colour.reshape(self.height // shrink, shrink, -1, shrink, 3).sum(1).sum(2) / shrink**2

    def _index(self, x: Array, y: Array) -> Array:
        return y.astype(int) * self.width + x.astype(int)

    def _spheres(self, centres: Array, colours: Array, radius: float) -> None:
        """Draws spheres that lie wholly on the canvas, no two centred in one pixel."""
        x, y, depth = centres.T.copy()
        index, x, y = self._index(x, y), 0.5 - x % 1, 0.5 - y % 1
        owner = np.full(len(self._depth), -1)
        reach = range(-int(radius + 0.5), int(radius + 0.5) + 1)
        for right, up in ((i, j) for i in reach for j in reach if np.hypot(i, j) < radius + 0.71):
            squared = radius**2 - (x + right) ** 2 - (y + up) ** 2
            at, height = index + up * self.width + right, depth + np.sqrt(np.abs(squared))
            won = np.flatnonzero((squared > 0) & (height > self._depth[at]))
            self._depth[at[won]], owner[at[won]] = height[won], won
        at = np.flatnonzero(owner >= 0)
        surface = np.stack([at % self.width + 0.5, at // self.width + 0.5, self._depth[at]], 1)
        normal = (surface - centres[owner[at]]) / radius
        lit = (0.55 + 0.5 * np.maximum(normal @ LIGHT, 0)) * np.clip(0.35 + 1.3 * normal[:, 2], 0, 1)
        glint = 0.16 * np.maximum(normal @ GLINT, 0) ** 30
        self._colour[at] = colours[owner[at]] * lit[:, None] + glint[:, None]


def png(pixels: Array) -> bytes:
    """An sRGB picture, rows upward, as a PNG file."""
    rows = np.rint(np.clip(pixels[::-1], 0, 1) * 255).astype(np.uint8).reshape(len(pixels), -1)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", pixels.shape[1], len(pixels), 8, 2, 0, 0, 0),
        b"IDAT" + zlib.compress(np.pad(rows, ((0, 0), (1, 0))).tobytes()),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )
