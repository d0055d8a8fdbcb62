"""Reads what an object's modifiers give, on any version and without the extension.

Python cannot see evaluated curves on 4.2, so nodes of another object turn their control points into a mesh.
"""

import bpy
import numpy as np

_FIELDS = {
    "left": ("GeometryNodeInputCurveHandlePositions", "Left", "FLOAT_VECTOR"),
    "right": ("GeometryNodeInputCurveHandlePositions", "Right", "FLOAT_VECTOR"),
    "closed": ("GeometryNodeInputSplineCyclic", "Cyclic", "FLOAT"),
    "spline": ("GeometryNodeCurveOfPoint", "Curve Index", "FLOAT"),
}


def _probe(source, part):
    group = bpy.data.node_groups.new("Probe", "GeometryNodeTree")
    group.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    info = group.nodes.new("GeometryNodeObjectInfo")
    info.inputs["Object"].default_value = source
    last = info.outputs["Geometry"]

    def then(kind, output=0):
        nonlocal last
        node = group.nodes.new(kind)
        group.links.new(last, node.inputs[0])
        last = node.outputs[output] if node.outputs else None
        return node

    then("GeometryNodeSeparateComponents", part)
    if part == "Curve":
        for name, (kind, output, data_type) in _FIELDS.items():
            store = then("GeometryNodeStoreNamedAttribute")
            store.data_type, store.inputs["Name"].default_value = data_type, name
            group.links.new(group.nodes.new(kind).outputs[output], store.inputs["Value"])
        for name in ("curve_type", "radius", "tilt"):
            read, store = (
                group.nodes.new("GeometryNodeInputNamedAttribute"),
                then("GeometryNodeStoreNamedAttribute"),
            )
            read.inputs["Name"].default_value, store.inputs["Name"].default_value = name, f"own_{name}"
            group.links.new(read.outputs["Attribute"], store.inputs["Value"])
        then("GeometryNodeCurveSplineType").spline_type = "POLY"
        then("GeometryNodeCurveToMesh")
    then("NodeGroupOutput")
    return group


def result(source, part="Curve"):
    """The attributes of the control points, or with "Mesh" of the vertices, by name."""
    data = bpy.data.meshes.new("Probe")
    obj = bpy.data.objects.new("Probe", data)
    bpy.context.scene.collection.objects.link(obj)
    group = obj.modifiers.new("Probe", "NODES").node_group = _probe(source, part)
    mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    found = {"position": np.zeros((0, 3)), "faces": len(mesh.polygons), "edges": len(mesh.edges)}
    found["materials"] = {mesh.materials[face.material_index] for face in mesh.polygons if mesh.materials}
    found["materials"] = {material.name for material in found["materials"] if material}
    for attribute in mesh.attributes:
        if attribute.domain == "POINT" and attribute.data_type in ("FLOAT", "FLOAT_VECTOR"):
            key, shape = ("value", ()) if attribute.data_type == "FLOAT" else ("vector", (3,))
            values = np.empty((len(attribute.data), *shape), np.float32)
            attribute.data.foreach_get(key, values.ravel())
            found[attribute.name.removeprefix("own_")] = values.astype(float)
    bpy.data.batch_remove([obj, data, group])
    return found


def splines(source):
    """For each curve, its segments and whether it is closed."""
    found = result(source)
    columns = np.stack([found["position"], found["right"], found["left"], found["position"]], axis=1)
    starts = np.flatnonzero(np.diff(found["spline"], prepend=-1))
    curves = []
    for own, closed in zip(np.split(columns, starts[1:]), found["closed"][starts] > 0, strict=True):
        own[:, 2:] = np.roll(own[:, 2:], -1, axis=0)
        curves.append((own if closed else own[:-1], closed))
    return curves
