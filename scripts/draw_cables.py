"""Render the picture for the manual's page on cables.

python scripts/draw_cables.py        needs the bpy wheel and matplotlib
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from benchmark_blender import blender_with_extension
from matplotlib.image import imread, imsave

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    sys.path.insert(0, str(ROOT / "scripts" / "window"))
    pictures = []
    with blender_with_extension() as bpy, tempfile.TemporaryDirectory() as folder:
        import cable_scenes as scenes

        for build, options, view in (
            (scenes.desk, {"sag": 0.6, "width": 0.014}, scenes.DESK_VIEW),
            (scenes.street, {"sag": 0.02, "sag_variation": 0.7, "width": 0.06}, scenes.STREET_VIEW),
        ):
            bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
            scenes.select(build())
            bpy.ops.fair_curves.make(preset="HANGING", **options)
            scenes.render(f"{folder}/picture.png", *view)
            pictures.append(imread(f"{folder}/picture.png")[..., :3])
    imsave(ROOT / "docs" / "images" / "cables.jpg", np.hstack(pictures), pil_kwargs={"quality": 85})


if __name__ == "__main__":
    main()
