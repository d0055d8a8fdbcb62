"""What the tests of the recipe and the live link share."""

import tempfile

import bpy
import numpy as np
from scenery import (
    HELIX,
    LIFT,
    LIFTED,
    add,
    assert_close,
    choose,
    column,
    distances,
    edit,
    make,
    sample,
    segments,
    wire,
)

ELBOWS = np.array([(0, 0, 0), (4, 0, 0), (4, 3, 0), (4, 3, 2), (7, 3, 2)], float)


def lift(source, vertex=3):
    """Move one vertex, as a script would or, in Edit Mode, as an artist would."""
    if source.mode == "EDIT":
        edit(source, [vertex])
        bpy.ops.transform.translate(value=LIFT)
    else:
        source.data.vertices[vertex].co.z += LIFT[2]
    bpy.context.view_layer.update()


def link(obj):
    return obj.data.fair_curves_link


def problem(obj):
    bpy.context.view_layer.update()
    return link(obj).problem


def press(obj, action):
    assert bpy.ops.fair_curves.link(action=action, curve=obj.data.name) == {"FINISHED"}


def by_location(source):
    for frame in (1, 11):
        source.keyframe_insert("location", frame=frame)
        source.location = LIFT
    return HELIX + LIFT


def by_shape_key(source):
    source.shape_key_add()
    key = source.shape_key_add()
    key.data[3].co.z += LIFT[2]
    for frame, key.value in ((1, 0), (11, 1)):
        key.keyframe_insert("value", frame=frame)
    return LIFTED


def by_shape_key_under_a_modifier(source):
    source.modifiers.new("Left out", "SUBSURF")
    return by_shape_key(source)


def by_vertex_keyframe(source):
    for frame in (1, 11):
        source.data.vertices[3].keyframe_insert("co", frame=frame)
        source.data.vertices[3].co = LIFTED[3]
    return LIFTED


def by_hook(source):
    modifier = source.modifiers.new("Hook", "HOOK")
    modifier.object = add("Handle", None)
    modifier.vertex_indices_set([3])
    by_location(modifier.object)
    return LIFTED


def render(obj, each_frame=None):
    """Renders frames 1 and 11, and gives a curve's control points as the render engine saw them.

    Or gives what `each_frame` makes of the render's depsgraph.
    """
    scene, seen = bpy.context.scene, []

    class Witness(bpy.types.RenderEngine):
        bl_idname = bl_label = "Witness"

        def render(self, depsgraph):
            seen.append(each_frame(depsgraph) if each_frame else drawn(obj, depsgraph))

    scene.camera = add("Camera", bpy.data.cameras.new("Camera"))
    scene.frame_end, scene.frame_step, scene.render.resolution_percentage = 11, 10, 1
    bpy.utils.register_class(Witness)
    try:
        with tempfile.TemporaryDirectory() as folder:
            scene.render.engine, scene.render.filepath = "Witness", f"{folder}/frame"
            bpy.ops.render.render(animation=True)
    finally:
        bpy.utils.unregister_class(Witness)
    return seen


def drawn(obj, depsgraph):
    """A mesh's vertices, or the control points of a curve with one spline."""
    vertices = obj.evaluated_get(depsgraph).to_mesh().vertices
    return np.array([each.co for each in vertices])[:: getattr(obj.data, "resolution_u", 1)]


def recipe(obj):
    return obj.data.fair_curves_recipe


def pipe(points=ELBOWS, **options):
    """Made from a source that is then deleted."""
    source = wire(*points) if isinstance(points, list) else wire(points)
    made = make(**{"preset": "PIPE", "width": 0.2, "fillet": 0.5} | options)
    bpy.data.meshes.remove(source.data)
    return made


def assert_same_shape(made, wanted, within=1e-4):
    assert len(made.data.splines) == len(wanted.data.splines)
    for index in range(len(made.data.splines)):
        one, other = segments(made, index), segments(wanted, index)
        assert_close(one[[0, -1], [0, -1]], other[[0, -1], [0, -1]], within)
        for a, b in ((one, other), (other, one)):
            assert distances(sample(a, 3).reshape(-1, 3), b, 60).max() < within + 1e-4


def assert_is_pipe(made, points, **options):
    """It is what Make gives for these points, in shape and in width."""
    active = bpy.context.active_object
    wanted = pipe(points, **options)
    assert_same_shape(made, wanted)
    radius = made.data.bevel_depth * column(made.data.splines[0], "radius")[0]
    assert_close(radius * abs(made.matrix_world.determinant()) ** (1 / 3), wanted.data.bevel_depth)
    bpy.data.curves.remove(wanted.data)
    choose(active or made)
