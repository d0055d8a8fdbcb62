"""Puts a body into the file, as a mesh object."""

from typing import Any

import bpy

from .building import MeshedBody
from .storage import new_mesh, set_faces


def new_object(name: str, body: MeshedBody, curve: Any, collection: Any) -> Any:
    """Where the curve object is, and with its materials."""
    mesh = new_mesh(name, body.mesh)
    for slot in curve.material_slots:
        mesh.materials.append(slot.material)
    if len(curve.material_slots) > 1 and body.materials.any():
        set_faces(
            mesh, "material_index", body.materials.clip(0, len(curve.material_slots) - 1)[body.mesh.paths]
        )
    obj: Any = bpy.data.objects.new(name, mesh)
    obj.matrix_world = body.matrix
    collection.objects.link(obj)
    return obj
