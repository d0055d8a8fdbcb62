"""Curves as a CSV table of evenly spaced samples."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...solver import Spline
from ...solver.options import option
from .formats import Checked
from .limits import MAX_POINTS, FileError

_HEADER = "path,distance,x,y,z,tangent_x,tangent_y,tangent_z,curvature,torsion\n"
_ROW = ",%.15g" * 4 + ",%.9g" * 5 + "\n"
_STEPS_PER_SPAN, _FEWEST_STEPS = 4, 100  # unless the user says
_BLOCK = 20_000  # samples that are worked out at a time
_FORMULA = re.compile(r"(^|(?<=;))(?=\s*[=+\-@＝＋－＠])")  # where a spreadsheet would start to calculate


@dataclass(frozen=True)
class Sampling(Checked):
    samples: float | None = option(
        None,
        "Samples",
        "The number of rows for each curve (default: 4 for each span, and at least 101)",
        low=2,
        high=MAX_POINTS,
        optional=True,
    )
    spacing: float | None = option(
        None,
        "Spacing",
        "The distance between rows, shortened just enough to end on the curve's end",
        low=1e-12,
        high=1e12,
        optional=True,
        unit="LENGTH",
    )

    def steps(self, spline: Spline, budget: int) -> int:
        if self.samples:
            return round(self.samples) - 1
        if self.spacing:
            return max(int(np.ceil(spline.length / self.spacing - 1e-9)), 1)
        return max(min(max(_STEPS_PER_SPAN * len(spline.segments), _FEWEST_STEPS), budget - 1), 1)


def samples_text(names: Sequence[str], splines: Sequence[Spline], sampling: Sampling) -> Iterator[str]:
    """The table, in parts. A closed curve's last row repeats its first, which is how tables close a path."""
    counts = [sampling.steps(spline, MAX_POINTS // len(splines)) for spline in splines]
    if (total := sum(counts) + len(counts)) > MAX_POINTS:
        raise FileError(f"that would be {total:,} samples, over the limit of {MAX_POINTS:,}; see --spacing")
    # Excel reads UTF-8 only after a byte-order mark, which other programs stumble on.
    yield "\ufeff" * (not all(map(str.isascii, names))) + _HEADER
    for cell, spline, steps in zip(_cells(names), splines, counts, strict=True):
        distances = np.linspace(0, spline.length, steps + 1)
        for part in np.split(distances, range(_BLOCK, len(distances), _BLOCK)):
            u = spline.parameters_at(part)
            bend = np.linalg.norm(spline.curvature(u), axis=-1)
            table = np.column_stack([part, spline.position(u), spline.tangent(u), bend, spline.torsion(u)])
            yield "".join(cell + _ROW % tuple(row) for row in (table + 0.0).tolist())


def _cells(names: Sequence[str]) -> list[str]:
    """Each name as text that no spreadsheet runs, and unlike the others, so that the paths stay apart."""
    taken: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        plain = _FORMULA.sub("'", "".join(char if char.isprintable() else " " for char in name).strip())
        while plain in taken:
            plain += f" {number}"
        taken[plain] = None
    return ['"{}"'.format(name.replace('"', '""')) for name in taken]
