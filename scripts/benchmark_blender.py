"""Time the installed zip inside Blender, and print the figures as JSON.

python scripts/benchmark_blender.py [--strands N] [--points N] [--repeats N]        needs the bpy wheel

The operator's time runs until Blender has evaluated the new curve. A live update runs from a vertex being
moved in Edit Mode until the overlay's new batches have been sent to be drawn off-screen.
"""

import argparse
import importlib
import json
import os
import platform
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
from build_zip import build
from yardstick.paths import wandering

MODULE = "bl_ext.user_default.fair_curves"
MOST_OVERHEAD_S, MOST_UPDATE_MS = 0.5, 12.0
MOST_MODIFIER_MS = 16.0
UPDATES_PER_REPEAT = 20


def wander(rng: np.random.Generator, counts: Iterable[int]) -> list[np.ndarray]:
    """Wandering 3D paths, rounded as Blender stores them."""
    return [wandering(rng, count, planar=False).points.astype(np.float32).astype(float) for count in counts]


def seconds(work: Callable[[], Any]) -> float:
    start = perf_counter()
    work()
    return perf_counter() - start


def new_source(bpy: Any, paths: list[np.ndarray], kind: str) -> Any:
    """A new file that holds the paths alone, as loose edges or as hair."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    points, counts = np.concatenate(paths), [len(path) for path in paths]
    if kind == "mesh":
        data, starts = bpy.data.meshes.new("Paths"), np.delete(np.arange(len(points)), np.cumsum(counts) - 1)
        data.from_pydata(points.tolist(), np.column_stack([starts, starts + 1]).tolist(), [])
    else:
        data = bpy.data.hair_curves.new("Paths")
        data.add_curves(counts)
        data.attributes["position"].data.foreach_set("vector", points.ravel())
    source = bpy.data.objects.new("Paths", data)
    bpy.context.scene.collection.objects.link(source)
    bpy.context.view_layer.objects.active = source
    source.select_set(True)
    bpy.context.view_layer.update()
    return source


def time_operator(bpy: Any, strands: int, repeats: int) -> dict[str, Any]:
    """The best of the repeats."""
    rng = np.random.default_rng(1)
    paths = wander(rng, rng.integers(10, 31, strands))
    fit_many = importlib.import_module(f"{MODULE}.solver").fit_many
    times: dict[str, list[float]] = {"solve": [], "mesh": [], "hair": []}
    for _ in range(repeats):
        times["solve"].append(seconds(lambda: fit_many(paths)))
        for kind in ("mesh", "hair"):
            new_source(bpy, paths, kind)
            times[kind].append(seconds(bpy.ops.fair_curves.make))
            if len(bpy.context.active_object.data.splines) != strands:
                sys.exit("The operator did not make a spline for each strand")
    best = {name: min(each) for name, each in times.items()}
    overhead = max(best["mesh"], best["hair"]) - best["solve"]
    figures = {f"{name}_s": round(each, 3) for name, each in (best | {"overhead": overhead}).items()}
    return {
        "strands": strands,
        **figures,
        "target_overhead_s": MOST_OVERHEAD_S,
        "met": overhead <= MOST_OVERHEAD_S,
    }


def time_live_update(bpy: Any, points: int, repeats: int) -> dict[str, Any]:
    """The median over a drag. Drawing an unchanged overlay is what every frame costs anyway."""
    import bmesh

    gpu, overlay = start_gpu(bpy), importlib.import_module(f"{MODULE}.addon.view.overlay.viewport").OVERLAY
    source = new_source(bpy, wander(np.random.default_rng(2), [points]), "mesh")
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.fair_curves.make(live=True, steady=True)
    edited = bmesh.from_edit_mesh(source.data)
    vertex, (curve,) = list(edited.verts)[points // 2], bpy.data.curves

    def move() -> None:
        vertex.co.z += 0.002
        bmesh.update_edit_mesh(source.data, destructive=False)
        bpy.context.view_layer.update()

    def draw() -> None:
        overlay.draw_curves()
        overlay.draw_legend()

    def frame() -> list[float]:
        taken = [seconds(step) for step in (move, draw, draw)]
        # Without a graphics card, drawing goes on in the cores that the next update needs, so wait.
        gpu.state.active_framebuffer_get().read_color(0, 0, 1, 1, 4, 0, "UBYTE")
        return taken

    window = bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    screen = gpu.types.GPUOffScreen(512, 256)
    with bpy.context.temp_override(window=window, area=area, region=area.regions[-1]), screen.bind():
        times = 1000 * np.array([frame() for _ in range(repeats * UPDATES_PER_REPEAT)])
    screen.free()
    if curve.splines[0].bezier_points[points // 2].co != vertex.co:
        sys.exit("The curve did not follow its source")
    link, changed, unchanged = np.median(times, axis=0).tolist()
    total = float(np.median(times[:, 0] + times[:, 1]))
    figures = {"link_ms": link, "overlay_ms": changed, "total_ms": total, "unchanged_overlay_ms": unchanged}
    rounded = {name: round(each, 1) for name, each in figures.items()}
    return {"points": points, **rounded, "target_ms": MOST_UPDATE_MS, "met": total <= MOST_UPDATE_MS}


def time_modifier(bpy: Any, points: int, repeats: int) -> dict[str, Any]:
    """The median time for Blender to evaluate it again, on mesh edges."""
    source = new_source(bpy, wander(np.random.default_rng(3), [points]), "mesh")
    bpy.ops.fair_curves.add_modifier()

    def move() -> None:
        source.data.vertices[points // 2].co.z += 0.002
        bpy.context.view_layer.update()

    taken = 1000 * float(np.median([seconds(move) for _ in range(repeats * UPDATES_PER_REPEAT)]))
    return {
        "points": points,
        "update_ms": round(taken, 1),
        "target_ms": MOST_MODIFIER_MS,
        "met": taken <= MOST_MODIFIER_MS,
    }


def start_gpu(bpy: Any) -> Any:
    import gpu

    if hasattr(gpu, "init"):
        gpu.init()
    else:  # before Blender 5, only a render starts it
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        bpy.ops.object.camera_add()
        scene = bpy.context.scene
        scene.camera = bpy.context.active_object
        scene.render.engine, scene.render.resolution_percentage = "BLENDER_WORKBENCH", 1
        bpy.ops.render.render()
    return gpu


@contextmanager
def blender_with_extension() -> Iterator[Any]:
    """With scratch preferences. What Blender prints goes to the standard error, clear of the JSON."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BLENDER_USER_RESOURCES"] = folder
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        import bpy

        bpy.ops.extensions.package_install_files(
            filepath=str(build(Path(folder))), repo="user_default", enable_on_install=True
        )
        try:
            yield bpy
        finally:
            bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
            bpy.ops.preferences.addon_disable(module=MODULE)


def main() -> None:
    parser = argparse.ArgumentParser(
        description="Time the operator, the live link and the modifier inside Blender."
    )
    parser.add_argument("--strands", type=int, default=10_000, help="for the operator; default: 10,000")
    parser.add_argument(
        "--points",
        type=int,
        default=500,
        help="of the linked path, and a tenth of the modifier's; default: 500",
    )
    parser.add_argument("--repeats", type=int, default=5, help="default: 5")
    given = parser.parse_args()
    if min(given.strands, given.points - 1, given.repeats) < 1:
        parser.error("at least one strand, two points and one repeat are needed")
    with os.fdopen(os.dup(sys.stdout.fileno()), "w") as output, blender_with_extension() as bpy:
        figures = {
            "blender": bpy.app.version_string,
            "numpy": np.__version__,
            "machine": f"{platform.machine()}, {os.cpu_count()} cores",
            "operator": time_operator(bpy, given.strands, given.repeats),
            "live_update": time_live_update(bpy, given.points, given.repeats),
            "modifier": time_modifier(bpy, 10 * given.points, given.repeats),
        }
        print(json.dumps(figures, indent=2), file=output)


if __name__ == "__main__":
    main()
