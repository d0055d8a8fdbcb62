"""Time to flow through junctions and to clean a GPS track, each at two sizes.

python scripts/benchmarks/junctions_and_tracks.py
"""

from collections.abc import Callable
from functools import partial
from time import process_time

import numpy as np

from fair_curves.addon.files.maps.geography import MapGroup
from fair_curves.addon.files.maps.tracks import clean_tracks
from fair_curves.addon.recipe.fitting import fit_paths
from fair_curves.addon.recipe.settings import settings_from
from fair_curves.addon.recipe.source_path import SourcePath

POINTS = 6  # in each stretch between two forks


def tree(stretches: int, **choices: object) -> Callable[[], object]:
    """Each stretch forks into one that runs on and one that turns aside."""
    rng, paths = np.random.default_rng(1), []
    ends = [(np.zeros(3), np.array([0, 0, 1.0]))]
    for index in range(stretches):
        start, direction = ends[(index + 1) // 2]
        direction = direction + rng.normal(0, 0.1 if index % 2 else 0.8, 3)
        direction /= np.linalg.norm(direction)
        steps = np.vstack([np.zeros(3), direction + rng.normal(0, 0.05, (POINTS - 1, 3))])
        paths.append(SourcePath(start + steps.cumsum(axis=0)))
        ends.append((paths[-1].points[-1], direction))
    return partial(fit_paths, paths, settings_from(choices))


def track(count: int) -> Callable[[], object]:
    """A walk with a pause and a spike in every 500 points."""
    rng, place = np.random.default_rng(1), np.arange(count) % 500
    headings = rng.normal(0, 0.05, count).cumsum()
    steps = 1.4 * np.column_stack([np.cos(headings), np.sin(headings), 0 * headings]) * (place < 440)[:, None]
    points = steps.cumsum(axis=0) + rng.normal(0, 0.3, (count, 3)) + 50 * (place == 200)[:, None]
    group = MapGroup("Walk", [SourcePath(points)])
    return partial(clean_tracks, [group], settings_from({"tolerance": "sized"}), 1.0, [])


ROWS = {
    "A tree of stretches, Split": (tree, 1000),
    "The same, Flow": (partial(tree, junctions="FLOW"), 1000),
    "The same, Flow within a tolerance": (partial(tree, junctions="FLOW", tolerance=0.2), 1000),
    "Cleaning a track of points": (track, 50_000),
}


def seconds(work: Callable[[], object]) -> str:
    start = process_time()
    work()
    return f"{process_time() - start:.2f} s"


if __name__ == "__main__":
    print("### Junctions and tracks\n")
    print(f"CPU time of one run, without Blender. A stretch has {POINTS} points, from fork to fork.\n")
    print("| Job | Count | Time | Ten times as many |\n|---|--:|--:|--:|")
    for name, (job, count) in ROWS.items():
        print(f"| {name} | {count:,} | {seconds(job(count))} | {seconds(job(10 * count))} |")
