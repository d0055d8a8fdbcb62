"""The file formats, by extension."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Importer:
    """One of Blender's import operators, set to keep the file's axes where it can be."""

    operator: str
    arguments: dict[str, Any] = field(default_factory=dict)
    turns_y_up: bool = False  # it always turns Y up into Z up, which has to be undone


_OWN_AXES = {"forward_axis": "Y", "up_axis": "Z"}
# glTF splits a vertex wherever normals differ, and every such split would be a boundary.
_GLTF = Importer("import_scene.gltf", {"merge_vertices": True, "import_shading": "SMOOTH"}, turns_y_up=True)
IMPORTERS = {
    ".obj": Importer("wm.obj_import", _OWN_AXES),
    ".ply": Importer("wm.ply_import", _OWN_AXES),
    ".stl": Importer("wm.stl_import", _OWN_AXES),
    ".gltf": _GLTF,
    ".glb": _GLTF,
    ".fbx": Importer(
        "import_scene.fbx", {"use_manual_orientation": True, "axis_forward": "Y", "axis_up": "Z"}
    ),
    ".abc": Importer("wm.alembic_import", {"as_background_job": False}, turns_y_up=True),
    ".dae": Importer("wm.collada_import"),
    ".svg": Importer("import_curve.svg"),
    **dict.fromkeys((".usd", ".usda", ".usdc", ".usdz"), Importer("wm.usd_import")),
}
SCENE_SUFFIXES = (".blend", *IMPORTERS)
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xyz", ".dat")
INPUT_SUFFIXES = (*SCENE_SUFFIXES, ".json", *TABLE_SUFFIXES)
OUTPUT_FORMATS = ("blend", "json", "svg")
