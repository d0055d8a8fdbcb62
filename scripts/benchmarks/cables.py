"""Hanging and draped cables through the Make operator, beside Blender's cloth.

python scripts/benchmarks/cables.py        needs the bpy wheel and SciPy
"""

import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from benchmark_blender import blender_with_extension
from yardstick.cables import (
    CRATE,
    FLOOR,
    TABLE,
    along,
    box_mesh,
    catenary,
    clearance,
    distances,
    heavy_rod,
    length,
)

RADIUS = 0.03
DRAPES = {
    "On a floor": ([FLOOR], [(0, 0, 1), (5, 0, 1.2)], 0.3),
    "Much to spare on a floor": ([FLOOR], [(0, 0, 0.5), (4, 0, 0.4)], 0.6),
    "Over a crate": ([FLOOR, CRATE], [(0, 0, 1.3), (6, 0, 1.3)], 0.25),
    "Line through a table": ([FLOOR, TABLE], [(0, 0, 0.81), (3, 0, 0.03)], 0.2),
}
# Cloth is at rest once no vertex has moved by this many radii in a frame, for so many frames.
STILL, STILL_FRAMES, MOST_FRAMES = 0.1, 5, 250


def add_mesh(bpy: Any, points: Any, edges: Any = (), faces: Any = ()) -> Any:
    mesh = bpy.data.meshes.new("Mesh")
    mesh.from_pydata(np.asarray(points).tolist(), list(edges), np.asarray(faces).tolist())
    obj = bpy.data.objects.new("Mesh", mesh)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def new_scene(bpy: Any, *boxes: Any) -> list[Any]:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return [add_mesh(bpy, vertices, (), faces) for vertices, faces in map(box_mesh, boxes)]


def add_spans(bpy: Any, ends: Any) -> Any:
    points = np.reshape(ends, (-1, 3))
    return add_mesh(bpy, points, np.arange(len(points)).reshape(-1, 2).tolist())


def timed(work: Callable[[], Any]) -> float:
    start = process_time()
    work()
    return process_time() - start


def make(bpy: Any, source: Any, **options: Any) -> float:
    """The seconds that it takes. The new curve is then the active object."""
    bpy.ops.object.select_all(action="DESELECT")
    source.select_set(True)
    bpy.context.view_layer.objects.active = source
    return timed(lambda: bpy.ops.fair_curves.make(**{"preset": "HANGING", "width": 2 * RADIUS} | options))


def made(bpy: Any) -> np.ndarray:
    points = np.array(
        [(p.handle_left, p.co, p.handle_right) for p in bpy.context.object.data.splines[0].bezier_points]
    )
    return np.concatenate([points[:-1, 1:], points[1:, :2]], axis=1)


def cloth(bpy: Any, boxes: list[Any], ends: np.ndarray, sag: float) -> tuple[float, int, np.ndarray]:
    """Drops a pinned strip from an arch. Gives the seconds, the frames, and its middle line."""
    for obj in new_scene(bpy, *boxes):
        obj.modifiers.new("Collision", "COLLISION")
        obj.collision.thickness_outer = RADIUS / 2
    arch = catenary(ends[1, 0], ends[0, 2] - ends[1, 2], sag) * (1, 1, -1) + ends[0]
    run = np.append(0, np.linalg.norm(np.diff(arch, axis=0), axis=1).cumsum())
    arch = arch[run.searchsorted(np.linspace(0, run[-1], 101)).clip(0, len(run) - 1)]
    side = np.array([(0, -RADIUS, 0), (0, RADIUS, 0)])
    strip = add_mesh(
        bpy, (arch[:, None] + side).reshape(-1, 3), (), 2 * np.arange(100)[:, None] + (0, 2, 3, 1)
    )
    strip.vertex_groups.new(name="Pins").add([0, 1, 200, 201], 1, "REPLACE")
    modifier = strip.modifiers.new("Cloth", "CLOTH")
    modifier.settings.vertex_group_mass, modifier.settings.mass = "Pins", 0.03
    modifier.settings.tension_stiffness, modifier.settings.air_damping = 500, 0.1
    modifier.collision_settings.distance_min = RADIUS / 2
    start, before, still = process_time(), np.zeros((202, 3)), 0
    for frame in range(1, MOST_FRAMES + 1):
        bpy.context.scene.frame_set(frame)
        points = np.empty(606, np.float32)
        strip.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices.foreach_get("co", points)
        still = still + 1 if abs(points.reshape(-1, 3) - before).max() < STILL * RADIUS else 0
        before = points.reshape(-1, 3)
        if still == STILL_FRAMES:
            break
    return process_time() - start, frame, before.reshape(-1, 2, 3).mean(axis=1)


def drape_rows(bpy: Any) -> Iterator[str]:
    ours = "Time | Spans | Length off by | Least clearance"
    yield f"| Draped cable | {ours} | Cloth: time | Frames | Length off by | Times as fast |"
    yield "|---|---|---|---|---|---|---|---|---|"
    for name, (boxes, ends, sag) in DRAPES.items():
        new_scene(bpy, *boxes)
        source, wanted = add_spans(bpy, ends), (1 + sag) * length(np.array(ends))
        seconds = min(make(bpy, source, sag=sag, stiffness=0.15) for _ in range(2))
        segments = made(bpy)
        points, (slow, frames, strip) = along(segments), cloth(bpy, boxes, np.array(ends), sag)
        yield (
            f"| {name} | {1e3 * seconds:.0f} ms | {len(segments)} | {abs(length(points) / wanted - 1):.2%} "
            f"| {clearance(points, *boxes).min() / RADIUS:.2f} radii | {slow:.2f} s | {frames} "
            f"| {abs(length(strip) / wanted - 1):.2%} | {slow / seconds:.0f} |"
        )


def free_rows(bpy: Any) -> Iterator[str]:
    yield "| Job | Result |"
    yield "|---|---|"
    for name, stiffness, exact in (
        ("catenary", 0, catenary(4, 0, 0.3)),
        ("heavy elastica", 1, heavy_rod(4, 0.3, 1)),
    ):
        new_scene(bpy)
        make(bpy, add_spans(bpy, [(0, 0, 0), (4, 0, 0)]), sag=0.3, stiffness=stiffness)
        furthest = distances(along(made(bpy)), exact).max()
        yield f"| Distance from the exact {name} | {furthest / 4:.3%} of the span |"

    new_scene(bpy, FLOOR)
    source = add_spans(bpy, [(0, 0, 3), (5, 0, 3)])
    make(bpy, source, live=True)

    def drag(step: int) -> None:
        source.data.vertices[1].co.x = 5 + 0.01 * step
        source.data.update()
        bpy.context.view_layer.update()

    steps = [timed(lambda step=step: drag(step)) for step in range(1, 41)]
    yield f"| One step of dragging a free span's support | {1e3 * np.median(steps):.1f} ms |"

    for count in (1000, 10_000):
        new_scene(bpy, FLOOR)
        starts = np.c_[np.arange(count) % 40 * 6.0, np.arange(count) // 40, np.full(count, 4)]
        ends = np.hstack(
            [starts, starts + np.random.default_rng(1).uniform((4, 0, -1), (5, 0.5, 1), (count, 3))]
        )
        yield f"| {count:,} free spans in one press | {make(bpy, add_spans(bpy, ends)):.2f} s |"

    new_scene(bpy)
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=1000, y_subdivisions=1000, size=100)
    source = add_spans(bpy, [(0, 0, 0.3), (2, 0, 0.3)])
    first, again = (make(bpy, source, sag=0.2) for _ in range(2))
    yield f"| A short cable on one mesh of a million faces; and once more | {first:.2f} s; {again:.2f} s |"


def main() -> None:
    out = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)  # Blender prints to the process's own output
    with blender_with_extension() as bpy:
        lines = [*drape_rows(bpy), "", *free_rows(bpy)]
        method = (
            f"Processor time of Make with the Hanging preset, on Blender {bpy.app.version_string}. "
            f"The cloth is a strip of 100 faces, run until it moves less than {STILL:g} radii a frame, "
            f"or for {MOST_FRAMES} frames."
        )
        print("### Cables", "", method, "", *lines, sep="\n", file=out, flush=True)


if __name__ == "__main__":
    main()
