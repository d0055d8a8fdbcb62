"""Draw the pictures of docs/tracks.md and docs/junctions.md.

python scripts/draw_tracks.py [FOLDER]        needs the project's `dev` extra
"""

import sys
from pathlib import Path

import numpy as np
from draw_schemes import BLUE, GREY, INK, ORANGE
from matplotlib.figure import Figure

from fair_curves.addon.files.maps.geography import MapGroup
from fair_curves.addon.files.maps.tracks import clean_tracks
from fair_curves.addon.recipe.fitted import Fitted
from fair_curves.addon.recipe.fitting import fit_paths
from fair_curves.addon.recipe.geometry import Geometry, welded_routes
from fair_curves.addon.recipe.settings import settings_from
from fair_curves.addon.recipe.source_path import SourcePath


def side_by_side(points: np.ndarray, fits: dict[str, Fitted], height: float) -> Figure:
    figure = Figure(figsize=(9, height), layout="constrained")
    for axes, (title, fitted) in zip(figure.subplots(1, 2), fits.items(), strict=True):
        axes.plot(*points[:, :2].T, ".", color=GREY, markersize=4)
        axes.set_prop_cycle(color=[BLUE, ORANGE, INK])
        for spline in fitted.splines:
            axes.plot(*spline.position(np.linspace(0, len(spline.segments), 3000))[:, :2].T, linewidth=1.4)
        axes.set(aspect="equal", title=title)
        axes.axis("off")
    return figure


def track() -> Figure:
    rng, headings = np.random.default_rng(1), np.zeros(90)
    headings[55:58], headings[:30], headings[65:] = 1.05, 0.012, -0.03
    points = np.cumsum(
        4 * np.column_stack([np.cos(headings.cumsum()), np.sin(headings.cumsum()), 0 * headings]), 0
    )
    points[12, 1] += 45
    points = np.insert(points, 30, points[30] + rng.normal(0, 3, (60, 3)), axis=0)
    paths = [SourcePath((points + rng.normal(0, 0.4, points.shape)) * (1, 1, 0))]
    (group,), settings = clean_tracks([MapGroup("Walk", paths)], settings_from({"tolerance": "sized"}), 1, [])
    fits = {
        "Smooth Path": fit_paths(paths, settings_from({})),
        "Noisy Stroke": fit_paths(group.paths, settings),
    }
    named = {f"{name}: {fitted.splines[0].length:.0f} m": fitted for name, fitted in fits.items()}
    return side_by_side(paths[0].points, named, 2.6)


def junctions() -> Figure:
    plan = [(0, 0), (1.5, 0.5), (3, 0.1), (4.5, 0.6), (6, 0.3), (2, 1.5), (3.4, 2.1), (3.2, -0.9), (5, -1.3)]
    points = np.pad(np.array(plan), ((0, 0), (0, 1)))
    edges = np.array([(0, 1), (1, 2), (2, 3), (3, 4), (1, 5), (5, 6), (2, 7), (7, 8)])
    paths = Geometry(points, edges).paths(welded_routes(points, edges), np.eye(4))
    fits = {name: fit_paths(paths, settings_from({"junctions": name.upper()})) for name in ("Split", "Flow")}
    return side_by_side(points, fits, 2.8)


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parent.parent / "docs" / "images"
    for picture in (track, junctions):
        picture().savefig(folder / f"{picture.__name__}.png", dpi=90)
