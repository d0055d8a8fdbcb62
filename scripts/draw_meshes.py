"""Render the pictures of docs/meshes.md into docs/images/.

python scripts/draw_meshes.py        needs the bpy wheel
"""

import importlib
from typing import Any

from benchmark_blender import blender_with_extension
from draw_jobs import material, render


def build(bpy: Any, name: str, x: float, as_wire: bool) -> None:
    networks = importlib.import_module("window.networks")
    bpy.ops.object.select_all(action="DESELECT")
    options = getattr(networks, name)()
    bpy.context.object.location.x = x
    bpy.ops.fair_curves.make(junctions="FLOW", **options)
    bpy.ops.fair_curves.make_mesh(sides=8, facet_angle=0.26, weld=True, hide_curve=True)
    made = bpy.context.object
    made.data.materials.append(material(bpy, (0.9, 0.6, 0.25), 0.6) if as_wire else networks.checker())
    if as_wire:
        made.data.materials.append(material(bpy, (0.02, 0.02, 0.02), 0.9))
        wire = made.modifiers.new("Edges", "WIREFRAME")
        wire.use_replace, wire.use_even_offset, wire.use_boundary = False, False, True
        wire.thickness, wire.material_offset = 0.022, 1


def main() -> None:
    with blender_with_extension() as bpy:
        for picture, names, as_wire in (
            ("mesh", ("pipes", "tree"), False),
            ("weld", ("road", "pipes"), True),
        ):
            bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
            for name, x in zip(names, (-2.8, 3.3), strict=True):
                build(bpy, name, x, as_wire)
            render(bpy, picture, (800, 320), 24.5)


if __name__ == "__main__":
    main()
