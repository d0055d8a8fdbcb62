"""Time Fair Vertices inside Blender, and print the figures as JSON.

python scripts/benchmark_in_place.py [--strands N] [--loops N] [--repeats N]        needs the bpy wheel

The operator's time runs until Blender has evaluated the result. The solve is the solver's public function on
the same paths.
"""

import argparse
import importlib
import json
import os
import sys
from typing import Any

import numpy as np
from benchmark_blender import MODULE, blender_with_extension, new_source, seconds

MOST_OVERHEAD_S = 1.0
MODES = ("RELAX", "THROUGH", "SPACE")
STRAND = 21  # points
AROUND, ROWS_PER_LOOP = 200, 5  # so that 100 loops lie in a mesh of 100,000 vertices
ANCHOR_STEP = 4


def lumpy_strands(count: int) -> np.ndarray:
    rng = np.random.default_rng(1)
    turn = np.linspace(0, 5, STRAND) + rng.uniform(0, 6, (count, 1))
    curls = np.stack([np.cos(turn), np.sin(turn), turn], -1) + rng.uniform(0, 20, (count, 1, 3))
    return (curls + rng.normal(0, 0.03, curls.shape)).astype(np.float32).astype(float)


def lumpy_tube(rings: int) -> np.ndarray:
    turn, height = np.meshgrid(np.arange(AROUND) * 2 * np.pi / AROUND, np.arange(rings) / 30)
    tube = np.stack([1.3 * np.cos(turn), np.sin(turn), height], -1)
    return (tube + np.random.default_rng(2).normal(0, 0.003, tube.shape)).astype(np.float32).astype(float)


def edit_hair(bpy: Any, strands: np.ndarray, selected: np.ndarray) -> None:
    data = new_source(bpy, list(strands), "hair").data
    data.attributes.new(".selection", "BOOLEAN", "POINT").data.foreach_set("value", selected.ravel())
    bpy.ops.object.mode_set(mode="EDIT")


def edit_tube(bpy: Any, rings: np.ndarray, selected: np.ndarray) -> None:
    index = np.arange(selected.size).reshape(selected.shape)
    beside = np.roll(index, -1, 1)
    faces = np.stack([index[:-1], beside[:-1], beside[1:], index[1:]], -1).reshape(-1, 4)
    data = new_source(bpy, [rings[0]], "mesh").data
    data.clear_geometry()
    data.from_pydata(rings.reshape(-1, 3).tolist(), [], faces.tolist())
    edges = np.empty(2 * len(data.edges), np.int32)
    data.edges.foreach_get("vertices", edges)
    data.vertices.foreach_set("select", selected.ravel())
    data.edges.foreach_set("select", selected.ravel()[edges].reshape(-1, 2).all(axis=1))
    data.polygons.foreach_set("select", np.zeros(len(faces), bool))
    bpy.ops.object.mode_set(mode="EDIT")


def time_mode(bpy: Any, mode: str, points: np.ndarray, is_mesh: bool, repeats: int) -> dict[str, float]:
    """The best of the repeats."""
    solver = importlib.import_module(f"{MODULE}.solver")
    rows = slice(None, None, ROWS_PER_LOOP if is_mesh else 1)
    paths, selected = list(points[rows]), np.zeros(points.shape[:2], bool)
    if mode == "THROUGH":
        # Staggered, or the loops that run along the tube would hold more anchors than those round it.
        for offset in range(ANCHOR_STEP if is_mesh else 1):
            selected[rows][offset :: ANCHOR_STEP if is_mesh else 1, offset::ANCHOR_STEP] = True
    else:
        selected[rows] = True
    anchors = [np.flatnonzero(each) for each in selected[rows]]
    solve = {
        "RELAX": lambda: solver.relax(paths, closed=is_mesh),
        "THROUGH": lambda: solver.fair_through(paths, anchors, closed=is_mesh),
        "SPACE": lambda: solver.space_evenly(paths, closed=is_mesh),
    }[mode]

    def operate() -> None:
        bpy.ops.fair_curves.fair_vertices(mode=mode)
        bpy.context.view_layer.update()

    times = []
    for _ in range(repeats):
        (edit_tube if is_mesh else edit_hair)(bpy, points, selected)
        bpy.context.view_layer.update()
        times.append((seconds(solve), seconds(operate)))
    bpy.ops.object.mode_set(mode="OBJECT")
    moved = np.empty(points.size, np.float32)
    bpy.context.object.data.attributes["position"].data.foreach_get("vector", moved)
    if abs(moved.reshape(points.shape)[rows] - solve()).max() > 1e-4:
        sys.exit(f"In {mode} mode, the operator did not put the points where the solver does")
    solved, total = np.min(times, axis=0).tolist()
    return {"solve_s": round(solved, 3), "total_s": round(total, 3), "overhead_s": round(total - solved, 3)}


def time_in_place(bpy: Any, strands: int = 10_000, loops: int = 100, repeats: int = 3) -> dict[str, Any]:
    """Each mode, on hair and on loops of a mesh, both in Edit Mode. The extension must be enabled."""
    sources = {"hair": lumpy_strands(strands), "mesh": lumpy_tube(loops * ROWS_PER_LOOP)}
    figures = {
        kind: {mode: time_mode(bpy, mode, points, kind == "mesh", repeats) for mode in MODES}
        for kind, points in sources.items()
    }
    overhead = max(each["overhead_s"] for modes in figures.values() for each in modes.values())
    sizes = {"strands": strands, "loops": loops, "vertices": sources["mesh"].size // 3}
    verdict = {
        "overhead_s": overhead,
        "target_overhead_s": MOST_OVERHEAD_S,
        "met": overhead <= MOST_OVERHEAD_S,
    }
    return sizes | figures | verdict


def main() -> None:
    parser = argparse.ArgumentParser(description="Time Fair Vertices inside Blender.")
    parser.add_argument("--strands", type=int, default=10_000, help="default: 10,000")
    parser.add_argument(
        "--loops", type=int, default=100, help="up to 196, with 1,000 vertices each; default: 100"
    )
    parser.add_argument("--repeats", type=int, default=3, help="default: 3")
    given = parser.parse_args()
    if min(given.strands, given.loops, given.repeats) < 1 or given.loops > AROUND - ANCHOR_STEP:
        parser.error("at least one strand and one repeat are needed, and from 1 to 196 loops")
    with os.fdopen(os.dup(sys.stdout.fileno()), "w") as output, blender_with_extension() as bpy:
        figures = time_in_place(bpy, given.strands, given.loops, given.repeats)
        print(json.dumps({"blender": bpy.app.version_string} | figures, indent=2), file=output)


if __name__ == "__main__":
    main()
