"""Time, memory and vertices of large bodies, each at its usual size and at ten times that.

python scripts/benchmarks/bodies.py        needs the bpy wheel
"""

import os
import resource
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from time import process_time
from typing import Any, NamedTuple

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from benchmark_blender import blender_with_extension, new_source, wander

HAIR_POINTS = 12


def hairs(bpy: Any, count: int) -> None:
    """Wavy hairs that spring from a ball and droop."""
    rng, t = np.random.default_rng(1), np.linspace(0, 1, HAIR_POINTS)[:, None]
    out = rng.normal(size=(count, 1, 3))
    out /= np.linalg.norm(out, axis=2, keepdims=True)
    waves = 0.02 * t * np.sin(9 * t + rng.uniform(0, 7, (count, 1, 3)))
    new_source(bpy, list(out * (1 + 0.6 * t) - 0.5 * t**2 * (0, 0, 1) + waves), "hair")


def rough_path(bpy: Any, count: int) -> None:
    new_source(bpy, wander(np.random.default_rng(1), [count]), "mesh")


def cushion_rim(bpy: Any, count: int) -> None:
    """A puffed and wrinkled box, in Edit Mode, with the `count` vertices round its middle selected."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    rows = 9
    u, v = np.meshgrid(np.arange(count) * 2 * np.pi / count, np.linspace(-1.4, 1.4, rows))
    reach = np.cos(v) ** 0.5 / (np.cos(u) ** 6 + np.sin(u) ** 6) ** (1 / 6) * (1 + 0.01 * np.sin(11 * u))
    points = np.stack([reach * np.cos(u), reach * np.sin(u), 0.3 * np.sin(v) + 0.04 * np.cos(4 * u)], -1)
    index = np.arange(rows * count).reshape(rows, count)
    beside = np.roll(index, -1, 1)
    faces = np.stack([index[:-1], beside[:-1], beside[1:], index[1:]], -1).reshape(-1, 4)
    mesh = bpy.data.meshes.new("Cushion")
    mesh.from_pydata(points.reshape(-1, 3).tolist(), [], faces.tolist())
    _activate(bpy, mesh)
    chosen = np.isin(index.ravel(), index[rows // 2])
    mesh.polygons.foreach_set("select", np.zeros(len(faces), bool))
    mesh.edges.foreach_set("select", [bool(chosen[list(edge.vertices)].all()) for edge in mesh.edges])
    mesh.vertices.foreach_set("select", chosen)
    bpy.ops.object.mode_set(mode="EDIT")


def letters(bpy: Any, count: int) -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    text = bpy.data.curves.new("Text", "FONT")
    text.body, text.extrude = (
        "\n".join(["Sphinx of black quartz, judge my vow! 2468 & more"] * (count // 40)),
        0.05,
    )
    _activate(bpy, text)


def _activate(bpy: Any, data: Any) -> None:
    obj = bpy.data.objects.new(data.name, data)
    bpy.context.scene.collection.objects.link(obj)
    bpy.context.view_layer.objects.active = obj
    obj.select_set(True)
    bpy.context.view_layer.update()


class Job(NamedTuple):
    title: str  # with a place for the size
    build: Callable[[Any, int], None]
    size: int
    options: dict[str, Any]


JOBS = (
    Job("Cable on {:,} hairs", hairs, 1000, {"preset": "CABLE", "width": 0.004}),
    Job("Cable on a rough path of {:,} points", rough_path, 10_000, {"preset": "CABLE", "width": 0.1}),
    Job("Camera on a rough path of {:,} points", rough_path, 1000, {"preset": "CAMERA"}),
    Job(
        "Road with Bank on a rough path of {:,} points",
        rough_path,
        1000,
        {"preset": "ROAD", "tilt": "BANK", "width": 0.1},
    ),
    Job("Trim on a cushion's rim of {:,} vertices", cushion_rim, 128, {"preset": "TRIM"}),
    Job(
        "Trim with PH and Level, {:,} vertices",
        cushion_rim,
        128,
        {"preset": "TRIM", "scheme": "PH", "tilt": "LEVEL"},
    ),
    Job("Logo from {:,} letters", letters, 40, {"preset": "LOGO"}),
)


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def rows(job: Job) -> Iterator[str]:
    """The smaller size comes first, since a process's peak memory only grows."""
    with blender_with_extension() as bpy:
        job.build(bpy, job.size)
        memory = peak_megabytes()
        for size in (job.size, 10 * job.size):
            job.build(bpy, size)
            before, start = set(bpy.data.objects), process_time()
            bpy.ops.fair_curves.make(**job.options)
            depsgraph = bpy.context.evaluated_depsgraph_get()
            cost = f"{process_time() - start:.2f} | {peak_megabytes() - memory:,.0f}"
            (made,) = set(bpy.data.objects) - before
            mesh = made.evaluated_get(depsgraph).to_mesh()
            yield f"| {job.title.format(size)} | {cost} | {len(mesh.vertices):,} | {len(mesh.polygons):,} |"


def main() -> None:
    print("### Large bodies\n")
    print(
        "Make Fair Curve until Blender has built the body, each job in a process of its own: CPU time, and "
        "the growth of its peak memory. Very large tubes get fewer sides.\n"
    )
    print("| Made | Seconds | MB | Vertices | Faces |\n|---|--:|--:|--:|--:|")
    sys.stdout.flush()
    for number in range(len(JOBS)):
        subprocess.run([sys.executable, __file__, str(number)], check=True)


if __name__ == "__main__":
    if len(sys.argv) == 1:
        main()
    else:
        with os.fdopen(os.dup(sys.stdout.fileno()), "w") as output:
            print(*rows(JOBS[int(sys.argv[1])]), sep="\n", file=output)
        os._exit(0)  # the wheel of Blender 4.2 may crash while it shuts down
