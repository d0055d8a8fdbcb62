"""Seams, roads and a least radius through the Make operator, beside automatic handles with Shrinkwrap.

python scripts/benchmarks/surfaces.py        needs the bpy wheel and SciPy
"""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from benchmark_blender import blender_with_extension
from yardstick.surfaces import (
    HAIRPIN,
    Mesh,
    ball,
    distances,
    dunes,
    evenly,
    feet_on,
    least_earthwork,
    mountain,
    on,
    ring,
    road_scores,
    sheet,
    sideways_variation,
    traced,
)

GRADE, WIDTH = 0.08, 6.0


def row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def ms(times: list[float]) -> str:
    return f"{1e3 * min(times):.0f} ms"


def add(bpy: Any, name: str, points: Any, edges: Any = (), triangles: Any = None) -> Any:
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(points.tolist(), edges, [] if triangles is None else triangles.tolist())
    obj = bpy.data.objects.new(name, mesh)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def new_scene(bpy: Any, mesh: Mesh | None) -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    if mesh is not None:
        add(bpy, "Surface", mesh.vertices, triangles=mesh.triangles)


def make(bpy: Any, points: Any, presses: int = 4, **options: Any) -> tuple[Any, list[float]]:
    """The curve's segments, and the time of each press."""
    source = add(bpy, "Route", points, [(i, i + 1) for i in range(len(points) - 1)])
    times = []
    for _ in range(presses):
        bpy.context.view_layer.update()
        for obj in bpy.context.view_layer.objects:
            obj.select_set(obj == source)
        bpy.context.view_layer.objects.active = source
        start = process_time()
        bpy.ops.fair_curves.make(**options)
        times.append(process_time() - start)
    spline = bpy.context.object.data.splines[0]
    at, right, left = (
        np.array([getattr(p, name) for p in spline.bezier_points])
        for name in ("co", "handle_right", "handle_left")
    )
    segments = np.stack([at, right, np.roll(left, -1, axis=0), np.roll(at, -1, axis=0)], axis=1)
    return segments[: len(at) - (not spline.use_cyclic_u)] + bpy.context.object.location, times


def shrinkwrapped(bpy: Any, points: Any, closed: bool = False, method: str = "NEAREST_SURFACEPOINT") -> Any:
    """The polyline that Blender draws."""
    data = bpy.data.curves.new("Plain", "CURVE")
    data.dimensions, data.resolution_u = "3D", 40
    spline = data.splines.new("BEZIER")
    spline.bezier_points.add(len(points) - 1)
    spline.use_cyclic_u = closed
    for point, place in zip(spline.bezier_points, points, strict=True):
        point.co, point.handle_left_type, point.handle_right_type = place, "AUTO", "AUTO"
    obj = bpy.data.objects.new("Plain", data)
    bpy.context.scene.collection.objects.link(obj)
    wrap = obj.modifiers.new("Shrinkwrap", "SHRINKWRAP")
    wrap.target, wrap.wrap_method, wrap.use_project_z = bpy.data.objects["Surface"], method, True
    drawn = np.array(
        [v.co for v in obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh().vertices]
    )
    return np.vstack([drawn, drawn[0]]) if closed else drawn


def seam_rows(bpy: Any) -> Iterator[str]:
    yield "| Seam | Off the faces, in edges | Wiggle | Spans a point | Time | Shrinkwrap: off | Wiggle |"
    yield "|---|---|---|---|---|---|---|"
    torus, ground, t = sheet(ring, 96, 40), sheet(dunes, 100, 100), np.arange(121)
    across = on(dunes, np.linspace(0.1, 0.9, 7), [0.3, 0.6, 0.7, 0.5, 0.3, 0.4, 0.7])
    seams = {
        "Three times round a ring, 11 points": (torus, on(ring, t[:11] / 11, 3 * t[:11] / 11), True),
        "Across dunes, 7 points": (ground, across, False),
        "A wave round a ball, 8 points": (
            sheet(ball, 64, 32),
            on(ball, t[:8] / 8, 0.5 + 0.15 * np.sin(t[:8] * np.pi / 2)),
            True,
        ),
        "Wound on a ring, 13 points": (torus, on(ring, t[:13] / 9.3, t[:13] / 4.4), False),
        "Ten times as long, 121 points": (torus, on(ring, t / 9.3, t / 4.4), False),
    }
    for name, (mesh, places, closed) in seams.items():
        new_scene(bpy, mesh)
        points = feet_on(mesh, places)[0]
        segments, times = make(bpy, points, surface="Surface", closed=closed)
        ours, theirs = (
            _seam_scores(mesh, each, len(points))
            for each in (traced(segments), shrinkwrapped(bpy, points, closed))
        )
        yield row(name, ours, f"{len(segments) / len(points):.1f}", ms(times), theirs)
    mesh = sheet(dunes, 708, 708)
    new_scene(bpy, mesh)
    segments, times = make(bpy, across, 2, surface="Surface")
    off, spans = distances(mesh, traced(segments)).max() / mesh.edge, len(segments) / len(across)
    yield row(
        "Dunes of a million faces",
        f"{off:.3f}",
        "",
        f"{spans:.1f}",
        f"{times[0]:.1f} s, then {ms(times)}",
        "",
        "",
    )


def _seam_scores(mesh: Mesh, curve: Any, points: int) -> str:
    off = distances(mesh, evenly(curve, 80 * points)).max() / mesh.edge
    return f"{off:.3f} | {sideways_variation(mesh, curve, 10 * points):.1f}"


def road_rows(bpy: Any) -> Iterator[str]:
    yield row(
        f"Road {WIDTH:g} wide, limited to {GRADE:.0%}",
        "Length",
        "Steepest",
        "Tightest crest",
        "Earthwork, over the least",
        "Time",
    )
    yield "|---|---|---|---|---|---|"
    mesh = sheet(mountain, 100, 100)
    new_scene(bpy, mesh)
    heights = LinearNDInterpolator(mesh.vertices[:, :2], mesh.vertices[:, 2])

    def ground(points: Any) -> Any:
        return heights(points[:, :2])

    def cells(curve: Any) -> str:
        scores, length = road_scores(curve, ground), np.linalg.norm(np.diff(curve, axis=0), axis=1).sum()
        return f"{length:,.0f} | {scores.grade:.1%} | {scores.crest:.0f}"

    options = {"preset": "ROAD", "surface": "Surface", "max_grade": GRADE, "width": WIDTH}
    segments, times = make(bpy, HAIRPIN, **options)
    curve = traced(segments)
    earthwork = road_scores(curve, ground).earthwork / least_earthwork(curve, ground, GRADE)
    yield row("With two hairpins", cells(curve), f"{earthwork:.2f}", ms(times))
    lap = np.vstack([HAIRPIN, [(275, 220, 0), (280, 130, 0), (275, 50, 0), (160, 15, 0), (45, 12, 0)]])
    segments, times = make(bpy, np.tile(lap, (6, 1))[:-5], **options)
    yield row("Ten times as long", cells(traced(segments)), "", ms(times))
    yield row("Shrinkwrap, which has no limit", cells(shrinkwrapped(bpy, HAIRPIN, method="PROJECT")), "", "")


def radius_rows(bpy: Any) -> Iterator[str]:
    yield row(
        "Least radius 0.5, on edges of 1 that turn by up to 100°",
        "Tightest bend",
        "Furthest point, in radii",
        "Time",
    )
    yield "|---|---|---|---|"
    for count in (30, 300):
        new_scene(bpy, None)
        headings = np.radians(np.random.default_rng(1).uniform(-100, 100, count)).cumsum()
        points = np.c_[np.cos(headings), np.sin(headings), 0 * headings].cumsum(axis=0)
        segments, times = make(bpy, points, 2, min_radius=0.5)
        steps = np.diff(traced(segments, 12), axis=0)
        a, b = steps[:-1], steps[1:]
        radii = np.linalg.norm([a, b, a + b], axis=2).prod(axis=0) / (
            2 * np.linalg.norm(np.cross(a, b), axis=1) + 1e-300
        )
        left = np.max(KDTree(traced(segments, 100)).query(points)[0]) / 0.5
        yield row(f"{count} points", f"{radii.min():.3f}", f"{left:.2f}", ms(times))


def main() -> None:
    out = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)  # Blender prints to the process's own output
    with blender_with_extension() as bpy:
        lines = [*seam_rows(bpy), "", *road_rows(bpy), "", *radius_rows(bpy)]
        method = (
            f"Processor time of Make on Blender {bpy.app.version_string}, once the mesh has been read. "
            "Wiggle is how much the curvature within the surface rises and falls, and Shrinkwrap works on "
            "Blender's automatic handles at a resolution of 40."
        )
        print(
            "### Surfaces, roads and a least radius", "", method, "", *lines, sep="\n", file=out, flush=True
        )


if __name__ == "__main__":
    main()
