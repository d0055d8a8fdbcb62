"""Turn the lines of OBJ files into round cables, one .blend each. Copy this to script a job of your own.

    blender --background --python-exit-code 1 --python scripts/batch_example.py -- examples/wires.obj -o out

The extension must be installed and enabled in that Blender.
"""

import argparse
import sys
from pathlib import Path

import bpy


def make_cables(source: Path, target: Path, radius: float) -> None:
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.obj_import(filepath=str(source), forward_axis="Y", up_axis="Z")  # selects what it imports
    bpy.ops.fair_curves.make(scheme="FAIR")  # raises RuntimeError, with the reason, if it can make nothing
    for obj in list(bpy.data.objects):
        if obj.type == "CURVE":
            obj.data.bevel_depth = radius
        else:
            bpy.data.objects.remove(obj)
    bpy.ops.wm.save_as_mainfile(filepath=str(target))


def main() -> None:
    parser = argparse.ArgumentParser("batch_example.py --")
    parser.add_argument("inputs", nargs="+", type=Path, metavar="OBJ")
    parser.add_argument("-o", "--out", required=True, type=Path, metavar="FOLDER")
    parser.add_argument("--radius", default=0.04, type=float)
    given = parser.parse_args(sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else [])
    if "make" not in dir(bpy.ops.fair_curves):
        sys.exit("Install and enable the Fair Curves extension first, and leave out --factory-startup.")
    given.out.mkdir(parents=True, exist_ok=True)
    for source in given.inputs:
        make_cables(source.resolve(), (given.out / f"{source.stem}.blend").resolve(), given.radius)


if __name__ == "__main__":
    main()
