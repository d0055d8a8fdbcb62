"""Carve's time and fit, on a road that winds up a hillside in hairpins, at one length and at ten times that.

python scripts/benchmarks/carve.py        needs the bpy wheel
"""

import os
import sys
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from benchmark_blender import blender_with_extension

WIDTH, LEG, SPACING = 6.0, 120.0, 28.0
HEADER = """### Carve

A road 6 wide climbs a hillside at 8%, in legs 120 long. The time is the processor's, for one evaluation of
the modifier. The gap is the road's height above the ground at its vertices; its target is 0 to 0.4.

| Road's length | Ground's cells | Faces before | Faces after | Time | Gap before | Gap after |
|---|---|---|---|---|---|---|"""


def hillside(bpy: Any, legs: int, cell: float) -> Any:
    size = np.array([LEG + 120, legs * SPACING + 100])
    across, along = np.ceil(size / cell).astype(int).tolist()
    bpy.ops.mesh.primitive_grid_add(size=1, x_subdivisions=across, y_subdivisions=along)
    vertices = bpy.context.object.data.vertices
    points = np.array([vertex.co for vertex in vertices])
    x, y = (points[:, :2] * size + (0, (legs - 1) * SPACING / 2)).T
    z = 0.35 * y + 4 * np.sin(x / 13) * np.cos(y / 17)
    vertices.foreach_set("co", np.column_stack([x, y, z]).ravel())
    bpy.context.object.data.update()
    return bpy.context.object


def gaps(bpy: Any, road: Any, ground: Any) -> str:
    depsgraph = bpy.context.evaluated_depsgraph_get()
    points = [road.matrix_world @ vertex.co for vertex in road.evaluated_get(depsgraph).to_mesh().vertices]
    cast = ground.evaluated_get(depsgraph).ray_cast
    found = [z - cast((x, y, z + 100), (0, 0, -1))[1].z for x, y, z in points]
    return f"{min(found):.2f} to {max(found):.2f}"


def row(bpy: Any, legs: int, cell: float) -> str:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    ground = hillside(bpy, legs, cell)
    bends = [(-0.5, 0), (0, 0), (0.5, 0), (0.6, 0.5)]
    plan = [((-1) ** leg * LEG * x, SPACING * (leg + y), 0) for leg in range(legs) for x, y in bends][:-1]
    points = [{"name": "", "location": point} for point in plan]
    bpy.ops.fair_curves.draw(preset="ROAD", width=WIDTH, surface=ground.name, max_grade=0.08, points=points)
    road = bpy.context.object
    before = gaps(bpy, road, ground)
    bpy.ops.fair_curves.carve()
    after = gaps(bpy, road, ground)
    ground.update_tag()
    start = process_time()
    carved = ground.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    taken = process_time() - start
    sizes = f"{road.data.splines[0].calc_length():,.0f} | {cell:g} | {len(ground.data.polygons):,}"
    return f"| {sizes} | {len(carved.polygons):,} | {taken:.2f} s | {before} | {after} |"


def main() -> None:
    with os.fdopen(os.dup(sys.stdout.fileno()), "w") as out, blender_with_extension() as bpy:
        rows = [row(bpy, legs, cell) for cell in (20, 2) for legs in (3, 30)]
        print(HEADER, *rows, sep="\n", file=out, flush=True)


if __name__ == "__main__":
    main()
