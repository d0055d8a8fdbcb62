"""Draw the pictures of docs/schemes.md.

python scripts/draw_schemes.py [FOLDER]        needs the project's `dev` extra
"""

import sys
from pathlib import Path as File

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from yardstick.paths import Path, sampled, stroke
from yardstick.peers import blender_automatic
from yardstick.scores import curvatures, sample, torsions

from fair_curves.solver import fit
from fair_curves.solver.schemes import SCHEMES

INK, GREY, BLUE, ORANGE = "#1b1b1b", "#b5b5b5", "#2b7bba", "#e08214"


def planar(*points: tuple[float, float]) -> Path:
    return Path(np.pad(np.array(points, float), ((0, 0), (0, 1))))


def curves(path: Path) -> dict[str, np.ndarray]:
    ours = {scheme.__name__: fit(path.points, scheme(), closed=path.closed).segments for scheme in SCHEMES}
    return {"Blender automatic": blender_automatic(path)} | ours


def draw(axes: Axes, path: Path, segments: np.ndarray, comb: float) -> None:
    """The curve with its curvature comb, whose colour tells the side."""
    points, heading = (sample(segments, 2 + 160 // len(segments), order).reshape(-1, 3) for order in (0, 1))
    bend = curvatures(segments, 2 + 160 // len(segments)).reshape(-1, 3)
    teeth = comb * np.cross(heading / np.linalg.norm(heading, axis=1, keepdims=True), bend)
    lines = np.stack([points, points + teeth], axis=1)[..., :2]
    axes.add_collection(
        LineCollection(list(lines), colors=np.where(bend[:, 2] > 0, BLUE, ORANGE), linewidths=0.5),
        autolim=False,
    )
    axes.plot(*points[:, :2].T, color=INK, linewidth=1.1)
    axes.plot(*path.points[:, :2].T, "o", color=INK, markersize=2.5)
    axes.set(aspect="equal", xmargin=0.22, ymargin=0.18)
    axes.axis("off")


def side_by_side() -> Figure:
    rows = [
        (sampled(np.random.default_rng(3), "egg"), 0.22),
        (planar((0, 0), (1, 0), (2, 0), (3, 0.4), (3.5, 1.5), (4, 2.6), (5.2, 3.1), (7, 3.2)), 0.8),
        (planar((0, 0), (0.8, 2.4), (1.7, 0.2), (2.6, 2), (3.2, 0.6), (4.2, 1)), 0.06),
    ]
    figure = Figure(figsize=(15, 5.6), layout="constrained")
    for number, (row, (path, comb)) in enumerate(
        zip(figure.subplots(3, 1 + len(SCHEMES), sharex="row", sharey="row"), rows, strict=True)
    ):
        for axes, (name, segments) in zip(row, curves(path).items(), strict=True):
            draw(axes, path, segments, comb)
            axes.set_title(name * (number == 0))
    return figure


def twist() -> Figure:
    path = sampled(np.random.default_rng(4), "spring")
    figure = Figure(figsize=(15, 2.3), layout="constrained")
    for axes, (name, segments) in zip(
        figure.subplots(1, 1 + len(SCHEMES), sharey=True), curves(path).items(), strict=True
    ):
        torsion = torsions(segments)[:, 1:-1].ravel()  # it is undefined at an end with no curvature
        along = np.linspace(0, 1, len(torsion))
        axes.fill_between(along, torsion.clip(min=0), color=ORANGE, linewidth=0)
        axes.fill_between(along, torsion.clip(max=0), color=BLUE, linewidth=0)
        axes.set(title=name, xticks=[], ylim=(-0.5, 1.5))
        axes.spines[["top", "right", "bottom"]].set_visible(False)
    figure.supylabel("Torsion")
    return figure


def within_tolerance() -> Figure:
    path = stroke(np.random.default_rng(1), 500, 0.02)
    figure = Figure(figsize=(10, 2.6), layout="constrained")
    for axes, tolerance in zip(figure.subplots(1, 2), (None, 0.08), strict=True):
        segments = fit(path.points, tolerance=tolerance).segments
        axes.plot(*path.points[:, :2].T, ".", color=GREY, markersize=3)
        axes.plot(*sample(segments).reshape(-1, 3)[:, :2].T, color=BLUE, linewidth=1.1)
        if tolerance:
            axes.plot(*np.vstack([segments[:, 0], segments[-1, -1]])[:, :2].T, "o", color=INK, markersize=4)
        axes.set(aspect="equal", title=f"tolerance={tolerance}: {len(segments)} segments")
        axes.axis("off")
    return figure


if __name__ == "__main__":
    folder = File(sys.argv[1]) if sys.argv[1:] else File(__file__).resolve().parent.parent / "docs" / "images"
    for name, picture in (("schemes", side_by_side), ("torsion", twist), ("tolerance", within_tolerance)):
        picture().savefig(folder / f"{name}.png", dpi=100)
