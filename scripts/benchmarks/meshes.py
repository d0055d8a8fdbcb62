"""Make Mesh against Blender's own Convert to Mesh, on hair and on a pipe.

python scripts/benchmarks/meshes.py        needs the bpy wheel
"""

import os
import sys
from math import radians
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from benchmark_blender import blender_with_extension, new_source
from benchmarks.bodies import hairs

COUNTS, REPEATS = (1_000, 3_000, 10_000), 2
SIDES, FACET_ANGLE = 8, radians(15)


def both(bpy: Any, curve: Any) -> list[tuple[float, int]]:
    """The least seconds, and the faces, of Make Mesh and of Convert to Mesh, each on an evaluated copy."""
    data = curve.data
    data.bevel_resolution = (SIDES - 4) // 2
    bpy.data.objects.remove(curve)
    ways = (
        lambda: bpy.ops.fair_curves.make_mesh(sides=SIDES, facet_angle=FACET_ANGLE),
        lambda: bpy.ops.object.convert(target="MESH"),
    )
    found = []
    for way in ways:
        times = []
        for _ in range(REPEATS):
            copy = bpy.data.objects.new("Copy", data.copy())
            bpy.context.scene.collection.objects.link(copy)
            bpy.context.view_layer.objects.active = copy
            copy.select_set(True)
            bpy.context.view_layer.update()
            start = process_time()
            way()
            bpy.context.view_layer.update()
            times.append(process_time() - start)
            mesh = bpy.context.active_object.data
            faces = len(mesh.polygons)
            bpy.data.batch_remove([copy, mesh])
        found.append((min(times), faces))
    return found


def row(title: str, found: list[tuple[float, int]]) -> str:
    (ours, our_faces), (theirs, their_faces) = found
    return f"| {title} | {ours:.3f} | {theirs:.3f} | {ours / theirs:.2f} | {our_faces:,} | {their_faces:,} |"


def rows(bpy: Any) -> list[str]:
    found = []
    for count in COUNTS:
        hairs(bpy, count)
        bpy.ops.fair_curves.make(preset="CABLE", width=0.004, facet_angle=FACET_ANGLE)
        found.append(row(f"{count:,} hairs", both(bpy, bpy.context.active_object)))
    new_source(bpy, [np.array([(0.0, 0, 0), (5, 0, 0), (5, 5, 0)])], "mesh")
    bpy.ops.fair_curves.make(preset="PIPE", width=0.4, facet_angle=FACET_ANGLE)
    return [*found, row("A pipe with one bend", both(bpy, bpy.context.active_object))]


if __name__ == "__main__":
    with os.fdopen(os.dup(1), "w") as page:
        os.dup2(2, 1)
        with blender_with_extension() as blender:
            table = rows(blender)
        print(
            "### Make Mesh",
            "",
            f"Processor seconds, the least of {REPEATS}. Both get the same curve, with {SIDES} sides "
            f"and a facet angle of 15°. The aim is at most twice Convert's time "
            f"for {COUNTS[-1]:,} hairs.",
            "",
            "| Curve | Make Mesh, s | Convert to Mesh, s | Ratio | Make Mesh, faces | Convert, faces |",
            "|---|---:|---:|---:|---:|---:|",
            *table,
            sep="\n",
            file=page,
        )
