"""Writes the files that stand for a release. Run it once, with that release's zip and the oldest bpy:

    python tests/release/record.py CHECKOUT ZIP FOLDER

test_release.py then holds every later version to what these files say.
"""

import json
import os
import re
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

LINKS = {  # by the source's name: how it is built, and the options of its link
    "Plain": ("wire", {}),
    "Slack": ("loop", {"slack": 0.7, "preserve_shape": False}),
    "Outline": ("outline", {"preset": "OUTLINE", "closed": True}),
    "Stroke": ("stroke", {"preset": "NOISY_STROKE"}),
    "Strain": ("wire", {"scheme": "STRAIN", "alpha": 0.5, "handles": "exact"}),
    "Variation": ("loop", {"scheme": "VARIATION", "strain_weight": 2.0}),
    "Energy": ("wire", {"scheme": "ENERGY", "variation_weight": 0.0, "output": "NURBS"}),
    "PH": ("wire", {"scheme": "PH", "criterion": "hc", "corner_angle": 2.0}),
    "GC2": ("bezier", {"scheme": "GC2", "knot": 0.4, "keep_tangents": True}),
    "Modified": ("displaced", {"use_modifiers": True}),
    "Part": ("selection", {"scheme": "PH", "output": "BEZIER"}),
}
CALL = {"scheme": "STRAIN", "preset": "OUTLINE", "bias": 0.4, "corner_angle": 1.0, "output": "NURBS"}


def move_sources(bpy):
    """The edit that the links must follow."""
    for name in LINKS:
        source = bpy.data.objects[name]
        points = source.data.vertices if source.type == "MESH" else source.data.splines[0].bezier_points
        points[2].co.x += 0.03 if name == "Stroke" else 0.125
        source.location.y += 0.5
        source.data.update_tag()
    bpy.context.view_layer.update()


def source_of(scenery, kind, name):
    outline = [(0, 0, 0), (4, 0, 0), (4.6, 0.3, 0), (4.9, 0.8, 0), (5, 1.4, 0), (5, 4, 0), (0, 4, 0)]
    if kind == "bezier":
        return scenery.curve(scenery.HELIX, name=name)
    points = {"loop": scenery.SADDLE, "outline": outline, "stroke": scenery.shaky()[::3]}
    source = scenery.wire(points.get(kind, scenery.HELIX), closed=kind == "loop", name=name)
    if kind == "displaced":
        source.modifiers.new("Displace", "DISPLACE").direction = "Z"
    if kind == "selection":
        scenery.edit(source, range(1, 7))
    return source


def written_out(bpy):
    """The last call of Make Fair Curve with every property, as Blender's Info editor would give it."""
    last = bpy.context.window_manager.operator_properties_last("fair_curves.make")
    return {name: getattr(last, name) for name in last.bl_rna.properties.keys() if name != "rna_type"}  # noqa: SIM118


def record_blender(checkout, extension, folder):
    import bpy

    bpy.ops.extensions.package_install_files(filepath=extension, repo="user_default", enable_on_install=True)
    scenery = type(sys)("scenery")
    vars(scenery).update(runpy.run_path(checkout / "tests/addon/scenery.py"))
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    for name, (kind, options) in LINKS.items():
        source_of(scenery, kind, name)
        scenery.make(live=True, **options)
        bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "links.blend"), compress=True)

    def curves():
        return {
            name: np.round(scenery.segments(bpy.data.objects[f"{name} Curve"]), 6).tolist() for name in LINKS
        }

    facts = {"saved": curves()}
    move_sources(bpy)
    facts["moved"] = curves()

    scenery.wire(scenery.HELIX)
    bpy.ops.ed.undo_push()
    bpy.ops.fair_curves.make("EXEC_DEFAULT", True, **CALL)
    facts["call"] = written_out(bpy)
    facts["called"] = np.round(scenery.segments(bpy.context.object), 6).tolist()
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in facts.items())
    (folder / "blender.json").write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


def record(checkout, extension, folder):
    pages = [checkout / "README.md", *sorted(checkout.glob("docs/*.md"))]
    (folder / "manual.json").write_text(
        json.dumps(
            {
                language: [
                    code
                    for page in pages
                    for code in re.findall(
                        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL
                    )
                ]
                for language in ("python", "sh")
            },
            indent=1,
        )
        + "\n",
        encoding="utf-8",
    )
    (folder / "points.csv").write_text(
        "path,x,y,z\n"
        + "".join(
            f"arch,{x},{y},{z}\n" for x, y, z in [(0, 0, 0), (1, 2, 0), (3, 3, 1), (5, 2, 3), (6, 0, 4)]
        )
        + "".join(f"box,{x},{y},0\n" for x, y in [(0, 0), (2, 0), (4, 0), (4, 1), (4, 2), (1, 3), (0, 0)]),
        encoding="utf-8",
    )
    command = [
        sys.executable,
        "-m",
        "fair_curves",
        "points.csv",
        "-o",
        "curves.json",
        "--report",
        "report.json",
    ]
    subprocess.run([*command, "--force"], cwd=folder, check=True)
    record_blender(checkout, str(extension), folder)


if __name__ == "__main__":
    given = [Path(each).resolve() for each in sys.argv[1:]]
    sys.path.insert(0, str(given[0].parent))  # the checkout's folder must be named fair_curves
    with tempfile.TemporaryDirectory() as user:
        os.environ.update(BLENDER_USER_RESOURCES=user, PYTHONPATH=sys.path[0])
        record(*given)
    os._exit(0)  # the wheel crashes at exit while an extension is enabled
