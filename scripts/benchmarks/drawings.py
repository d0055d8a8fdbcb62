"""Reading and writing drawings, and how many arcs stand for a curve.

python scripts/benchmarks/drawings.py        needs numpy alone
"""

import importlib.util
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import process_time

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
_spec = importlib.util.spec_from_file_location("fair_curves", ROOT / "__init__.py")
_spec.loader.exec_module(sys.modules.setdefault("fair_curves", importlib.util.module_from_spec(_spec)))

from fair_curves.addon.command.convert import convert  # noqa: E402
from fair_curves.addon.command.request import Request  # noqa: E402
from fair_curves.addon.files.formats import ArcFormat  # noqa: E402
from fair_curves.solver import fit  # noqa: E402
from fair_curves.solver.drafting import tangent_arcs  # noqa: E402

SVG = '<svg xmlns="http://www.w3.org/2000/svg">{}</svg>'
HEART = '<path d="M{} {}c-70-50-25-100 0-60c25-40 70 10 0 60z"/>'


def arc_rows() -> Iterator[str]:
    t = np.arange(15) / 15 * 2 * np.pi
    loops = [
        2 * np.cos(t) + 1j * np.sin(t),
        np.cos(t) + 0.5j * np.sin(2 * t),
        (4 + np.cos(3 * t)) * np.exp(1j * t),
    ]
    splines = [fit(np.c_[z.real, z.imag], closed=True) for z in loops]
    splines += [fit(np.c_[z.real, z.imag]) for z in (np.exp((0.3 + 2j) * t), 2 * t + 1j * np.sin(2 * t))]
    for share in (1e-3, 1e-4, 1e-5):
        pieces = chords = 0
        for spline in splines:
            u = np.linspace(0, len(spline.segments), 4001)
            points, bends = spline.position(u), np.linalg.norm(spline.curvature(u[1:]), axis=1)
            tolerance = share * np.ptp(points, axis=0).max()
            pieces += len(tangent_arcs([spline.segments @ (1, 1j, 0)], tolerance)[0].sweeps)
            # A chord that is L long strays by curvature × L² / 8.
            chords += np.ceil(
                np.linalg.norm(np.diff(points, axis=0), axis=1) @ np.sqrt(bends / 8 / tolerance)
            )
        yield f"| {100 * share:g}% | {pieces:,} | {chords:,.0f} | {pieces / chords:.2f} |"


def time_rows(folder: Path) -> Iterator[str]:
    def seconds(source: str, output: str, arcs: bool = False) -> str:
        start = process_time()
        outcome = convert(folder / source, folder / output, None, Request(arcs=ArcFormat(arcs)))
        assert bool(outcome.error) == (source == "huge.svg"), outcome.error
        return f"{process_time() - start:.2f}"

    for count in (100, 1000):
        hearts = (HEART.format(100 * (index % 10), 100 * (index // 10 % 10)) for index in range(count))
        (folder / "a.svg").write_text(SVG.format("".join(hearts)))
        yield f"| {count:,} hearts, SVG to DXF | {seconds('a.svg', 'a.dxf')} |"
        yield f"| {count:,} hearts, DXF to SVG | {seconds('a.dxf', 'b.svg')} |"
        yield f"| {count:,} hearts, SVG to DXF as arcs | {seconds('a.svg', 'b.dxf', arcs=True)} |"
    (folder / "huge.svg").write_text(SVG.format(f'<path d="M0 0{"L123.45 67.89" * 5_000_000}"/>'))
    yield f"| Refusing an SVG of over 5 million points | {seconds('huge.svg', 'c.svg')} |"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(
            "### Drawings",
            "",
            "Tangent arcs for five flat curves (an oval, an eight, a flower, a spiral and a wave), "
            "against the fewest edges of a polyline within the same tolerance. "
            "Then processor seconds to convert a file.",
            "",
            "| Tolerance, of the size | Lines and arcs | Polyline edges | Ratio |",
            "|---|---:|---:|---:|",
            *arc_rows(),
            "",
            "| Job | Seconds |",
            "|---|---:|",
            *time_rows(Path(scratch)),
            sep="\n",
        )
