"""What a change of a curve's recipe costs, from the change to the rebuilt curve.

python scripts/benchmarks/recipes.py        needs the bpy wheel
"""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import median
from time import process_time
from typing import Any

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from benchmark_blender import blender_with_extension, new_source

SIZES = (50, 500)
RUNS = 9


def pipe(bpy: Any, bends: int, **options: Any) -> tuple[Any, Any]:
    """A source with right-angled bends, and its pipe."""
    steps = np.eye(3)[np.arange(bends + 2) % 3] * np.random.default_rng(1).uniform(2, 4, (bends + 2, 1))
    new_source(bpy, [np.cumsum(steps, axis=0)], "mesh")
    source = bpy.context.object
    bpy.ops.fair_curves.make(preset="PIPE", width=0.2, fillet=0.5, **options)
    return source, bpy.context.object


def option(bpy: Any, bends: int) -> Callable[[], None]:
    recipe = pipe(bpy, bends)[1].data.fair_curves_recipe
    return lambda: setattr(recipe, "fillet", recipe.fillet + 0.01)


def route(bpy: Any, bends: int) -> Callable[[], None]:
    pipe(bpy, bends)
    bpy.ops.fair_curves.edit_route()
    bpy.ops.mesh.select_all(action="SELECT")
    return lambda: bpy.ops.transform.translate(value=(0, 0, 0.1))


def linked(bpy: Any, bends: int) -> Callable[[], None]:
    mesh = pipe(bpy, bends, live=True)[0].data
    return lambda: setattr(mesh.vertices[3].co, "z", mesh.vertices[3].co.z + 0.01)


def bystanders(bpy: Any, count: int) -> Callable[[], None]:
    source, made = pipe(bpy, 3)
    for _ in range(count - 1):
        bpy.context.collection.objects.link(bpy.data.objects.new("Pipe", made.data.copy()))
    return lambda: setattr(source.location, "z", source.location.z + 0.01)


JOBS = {
    "Set an option of a pipe with n bends": option,
    "Move its route in Edit Route": route,
    "Move a vertex of the source that it follows": linked,
    "Move an object that none of n pipes follows": bystanders,
}


def milliseconds(bpy: Any, change: Callable[[], None]) -> float:
    times = []
    for _ in range(RUNS):
        bpy.context.view_layer.update()
        start = process_time()
        change()
        bpy.context.view_layer.update()
        times.append(1000 * (process_time() - start))
    return median(times)


def main(output: Any) -> None:
    with blender_with_extension() as bpy:
        rows = {title: [milliseconds(bpy, job(bpy, size)) for size in SIZES] for title, job in JOBS.items()}
    print("### Changing a recipe\n", file=output)
    print(f"CPU milliseconds until Blender has the new body, as the median of {RUNS} changes.\n", file=output)
    print(f"| Change | n = {SIZES[0]} | n = {SIZES[1]} |\n|---|---:|---:|", file=output)
    for title, (small, large) in rows.items():
        print(f"| {title} | {small:.1f} | {large:.1f} |", file=output)


if __name__ == "__main__":
    with os.fdopen(os.dup(sys.stdout.fileno()), "w") as table:
        main(table)
    os._exit(0)  # the wheel of Blender 4.2 may crash while it shuts down
