"""Make Mesh's meshes as OBJ and glTF, written by Blender's exporters. It replaces the open file."""

import base64
import json
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...files.limits import FileError
from ...recipe.errors import Refusal
from ...recipe.fitted import Fitted
from ...scene.meshes.building import body_of
from ...scene.meshes.objects import new_object
from ...scene.meshes.options import MeshOptions
from ...scene.output import make_curve
from ...scene.placing import select
from .importers import call, new_file

# An OBJ has no up axis, so it keeps the curves' own, as the other outputs do. glTF is always Y up.
_OBJ = {"export_selected_objects": True, "export_materials": False, "forward_axis": "Y", "up_axis": "Z"}


def write_meshes(
    path: Path, curves: Sequence[tuple[str, Fitted]], options: MeshOptions, notes: list[str]
) -> int:
    """One object for each named curve. Gives the number of faces."""
    if any(fitted.settings.body == "NONE" for _, fitted in curves):
        raise Refusal(
            f"{path.suffix} holds a mesh, and the curves have no body. Give --body, or a preset such as pipe"
        )
    if not any(fitted.settings.profile for _, fitted in curves):  # a profile is an object of the open file
        new_file()
    context: Any = bpy.context
    made = []
    for name, fitted in curves:
        prefix = f"{name}: " if len(curves) > 1 else ""
        if source := bpy.data.objects.get((name, None)):
            source.name += " Source"
        curve, _ = make_curve(name, fitted, context.scene.collection)
        try:
            body = body_of(curve, context.evaluated_depsgraph_get(), options, fitted.settings)
        except Refusal as refusal:
            raise Refusal(f"{prefix}{refusal}") from refusal
        curve.name += " Curve"
        made.append(new_object(name, body, curve, context.scene.collection))
        notes += [prefix + warning for warning in body.warnings]
    select(context, made)
    if path.suffix.lower() == ".obj":
        notes += _brought_near(made)
    with tempfile.TemporaryDirectory() as folder:
        path.write_bytes(_exported(Path(folder, "mesh").with_suffix(path.suffix.lower())))
    return sum(len(obj.data.polygons) for obj in made)


def _brought_near(objects: list[Any]) -> list[str]:
    """The exporter adds each object's place in float32, which is too coarse for map coordinates."""
    places = np.array([obj.location for obj in objects])
    size = max(float(np.linalg.norm(np.array(obj.bound_box), axis=1).max()) for obj in objects)
    if abs(places).max(axis=1).min() < 100 * size:
        return []
    origin = places[0].round()
    for obj, place in zip(objects, places - origin, strict=True):
        obj.location = place.tolist()
    return ["the mesh lies far out, so its coordinates count from {:.0f}, {:.0f}, {:.0f}".format(*origin)]


def _exported(path: Path) -> bytes:
    """The selected objects, as one file."""
    if path.suffix == ".obj":
        call("wm.obj_export", path, **_OBJ)
    else:
        form = "GLB" if path.suffix == ".glb" else "GLTF_SEPARATE"
        call("export_scene.gltf", path, export_format=form, use_selection=True, export_animations=False)
    if not path.exists():
        raise FileError(f"Blender's exporter wrote no {path.suffix} file")
    if path.suffix != ".gltf":
        return path.read_bytes()
    document = json.loads(path.read_bytes())
    for buffer in document["buffers"]:
        data = base64.b64encode(path.with_name(buffer["uri"]).read_bytes()).decode()
        buffer["uri"] = f"data:application/octet-stream;base64,{data}"
    return json.dumps(document).encode()
