"""A small software renderer for shaded quads and beads, so that a preview needs no GPU."""

import struct
import zlib

import numpy as np

from ....solver.toolkit import positions
from ....solver.vectors import Array, dot, pick, unit
from ..analysis.palette import Colour

LIGHT = np.array([-0.35, 0.5, 0.79])  # toward the lamp: over the viewer's left shoulder
GLINT = np.array([-0.185, 0.264, 0.946])  # halfway between that and the viewer
STEP = 0.7  # pixels between the points that a quad is drawn as, which leaves no pixel out at any angle
BLOCK = 100_000  # points placed at a time, which bounds the memory


class Canvas:
    """An orthographic view. Coordinates are in pixels: x to the right, y up, z toward the viewer."""

    def __init__(self, width: int, height: int, background: Colour) -> None:
        self.width, self.height = width, height
        self._colour = np.tile(np.array(background, np.float32), (width * height, 1))
        self._depth = np.full(width * height, -np.inf)

    def quads(self, vertices: Array, quads: Array, normals: Array, colours: Array) -> None:
        """Draws those that face the viewer, with the normals and the colours of their vertices blended."""
        flat = (vertices[:, 0] + 1j * vertices[:, 1]).astype(np.complex64)
        a, b, c, d = flat[quads.T]
        front = ((c - a).conj() * (d - b)).imag > 0
        a, b, c, d, quads = a[front], b[front], c[front], d[front], quads[front]
        rows = np.ceil(np.maximum(abs(b - a), abs(c - d)) / STEP).astype(int)
        columns = np.ceil(np.maximum(abs(d - a), abs(c - b)) / STEP).astype(int)
        counts, heights = rows * columns, vertices[:, 2].astype(np.float32)[quads.T]
        for block in _blocks(counts):
            quad = block.repeat(counts[block])
            row, column = np.divmod(positions(counts[block]), columns[quad])
            s, t = (
                ((row + 0.5) / rows[quad]).astype(np.float32),
                ((column + 0.5) / columns[quad]).astype(np.float32),
            )
            weights = np.stack([(1 - s) * (1 - t), s * (1 - t), s * t, (1 - s) * t])
            spot = sum(weight * each[quad] for weight, each in zip(weights, (a, b, c, d), strict=True))
            x, y, z = np.real(spot), np.imag(spot), dot(weights, pick(heights, quad))
            index = self._index(np.clip(x, 0, self.width - 1), np.clip(y, 0, self.height - 1))
            won = self._nearest(index, z)
            corners, weights = quads[quad[won]], weights[:, won].T
            normal, colour = (np.einsum("nk,nkc->nc", weights, each[corners]) for each in (normals, colours))
            self._shade(index[won], unit(normal.T).T, colour)

    def hairlines(self, starts: Array, steps: Array, colours: Array, radius: float) -> None:
        """Draws lines a pixel or two wide as rows of beads, which is quicker than as tubes."""
        counts = (np.hypot(steps[:, 0], steps[:, 1]) / radius).astype(int) + 1
        for block in _blocks(counts):
            line = block.repeat(counts[block])
            shares = positions(counts[block]) / counts[line]
            self.beads(starts[line] + shares[:, None] * steps[line], colours[line], radius)

    def beads(self, centres: Array, colour: Colour | Array, radius: float) -> None:
        """Draws spheres that lie wholly on the canvas. Of those centred in one pixel, only the nearest."""
        order = np.argsort(-centres[:, 2])
        index, nearest = np.unique(self._index(centres[order, 0], centres[order, 1]), return_index=True)
        x, y, depth = centres[order[nearest]].T
        colours = np.broadcast_to(np.asarray(colour), centres.shape)[order[nearest]]
        x, y = 0.5 - x % 1, 0.5 - y % 1
        reach = range(-int(radius + 0.5), int(radius + 0.5) + 1)
        for right, up in ((i, j) for i in reach for j in reach if np.hypot(i, j) < radius + 0.71):
            squared = radius**2 - (x + right) ** 2 - (y + up) ** 2
            at, bulge = index + up * self.width + right, np.sqrt(np.abs(squared))
            won = np.flatnonzero((squared > 0) & (depth + bulge > self._depth[at]))
            self._depth[at[won]] = (depth + bulge)[won]
            self._shade(
                at[won], np.stack([x[won] + right, y[won] + up, bulge[won]], 1) / radius, colours[won]
            )

    def pixels(self, shrink: int) -> Array:
        """The picture, rows upward, averaged over squares of `shrink` pixels."""
        return self._colour.reshape(self.height // shrink, shrink, -1, shrink, 3).sum(1).sum(2) / shrink**2

    def _index(self, x: Array, y: Array) -> Array:
        return y.astype(int) * self.width + x.astype(int)

    def _nearest(self, index: Array, depths: Array) -> Array:
        """Of points in these pixels, those that are now in front, one for each pixel."""
        won = np.flatnonzero(depths > self._depth[index])
        won = won[np.argsort(depths[won])]
        self._depth[index[won]] = depths[won]
        return won[depths[won] == self._depth[index[won]]]

    def _shade(self, index: Array, normal: Array, colours: Array) -> None:
        lit = (0.55 + 0.5 * np.maximum(normal @ LIGHT, 0)) * np.clip(0.35 + 1.3 * normal[:, 2], 0, 1)
        glint = 0.16 * np.maximum(normal @ GLINT, 0) ** 30
        self._colour[index] = colours * lit[:, None] + glint[:, None]


def _blocks(counts: Array) -> list[Array]:
    """The indices of `counts`, in runs that each add up to about BLOCK."""
    return np.split(np.arange(len(counts)), np.flatnonzero(np.diff(counts.cumsum() // BLOCK)) + 1)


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
