"""Writes jobs.blend and jobs.json: what release 0.2.0 stores beyond the links of record.py.

python tests/release/record_jobs.py CHECKOUT ZIP FOLDER
"""

import json
import os
import runpy
import sys
import tempfile
from pathlib import Path

import numpy as np

ELBOWS = np.array([(0, 0, 0), (4, 0, 0), (4, 3, 0), (4, 3, 2), (7, 3, 2)], float)
PIPE = {"preset": "PIPE", "width": 0.3, "fillet": 0.6}
MADE = {  # by the source's name: its path in scenery.py, if not the elbows, and the options of Make
    "Pipe": (None, PIPE),
    "Orphan": (None, PIPE),  # its source is deleted before the file is saved
    "Linked": (None, PIPE | {"live": True}),
    "Road": ("HELIX", {"preset": "ROAD", "width": 0.2, "tilt": "BANK", "bank_speed": 2.0}),
    "Kept": ("HELIX", {"keep_fair": True, "slack": 0.8}),
}
KEPT = ("Kept Curve", "Held")
CURVES = (*(f"{name} Curve" for name in MADE), "Held")


def edit(bpy):
    """The edit that the kept curves, the link and the modifier must follow."""
    for name in KEPT:
        bpy.data.objects[name].data.splines[0].bezier_points[5].co.z += 0.25
    for name in ("Linked", "Modified"):
        bpy.data.objects[name].data.vertices[-1].co.x += 0.5
        bpy.data.objects[name].data.update_tag()
    bpy.context.view_layer.update()


def record(checkout, extension, folder):
    import bpy

    bpy.ops.extensions.package_install_files(
        filepath=str(extension), repo="user_default", enable_on_install=True
    )
    scenery = type(sys)("scenery")
    vars(scenery).update(runpy.run_path(checkout / "tests/addon/scenery.py"))
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    for name, (path, options) in MADE.items():
        scenery.wire(getattr(scenery, path) if path else ELBOWS, name=name)
        scenery.make(**options)
    bpy.data.objects.remove(bpy.data.objects["Orphan"])

    held = scenery.curve(scenery.HELIX, name="Held")
    bpy.ops.fair_curves.keep_fair(action="ON")
    held.data.splines[0].bezier_points[2].handle_right.z += 0.125
    bpy.context.view_layer.update()

    modified = scenery.wire(scenery.HELIX, name="Modified")
    bpy.ops.fair_curves.add_modifier()
    modifier = modified.modifiers[0]
    modifier[modifier.node_group.interface.items_tree["Tube Radius"].identifier] = 0.05
    modified.update_tag()

    def shapes():
        curves = {name: scenery.segments(bpy.data.objects[name]) for name in CURVES}
        found = curves | {"Modified": scenery.evaluated(modified)[::37]}
        return {name: np.round(each, 6).tolist() for name, each in found.items()}

    facts = {"saved": shapes()}
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "jobs.blend"), compress=True)
    edit(bpy)
    facts["edited"] = shapes()
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in facts.items())
    (folder / "jobs.json").write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


if __name__ == "__main__":
    given = [Path(each).resolve() for each in sys.argv[1:]]
    sys.path.insert(0, str(given[0].parent))  # the checkout's folder must be named fair_curves
    with tempfile.TemporaryDirectory() as user:
        os.environ["BLENDER_USER_RESOURCES"] = user
        record(*given)
    os._exit(0)  # the wheel crashes at exit while an extension is enabled
