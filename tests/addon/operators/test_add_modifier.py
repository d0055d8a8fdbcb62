import bpy
import numpy as np
import pytest
from scenery import HELIX, SADDLE, add, curve, hair, mesh, wire

pytestmark = pytest.mark.usefixtures("scene")


def contents(data):
    if isinstance(data, bpy.types.Curve):
        points = data.splines[0].bezier_points
        return [(*p.co, *p.handle_left, *p.handle_right, p.handle_left_type) for p in points]
    return sorted(data.attributes.keys()), [tuple(each.vector) for each in data.attributes["position"].data]


@pytest.mark.parametrize("build", [wire, curve, hair])
def test_the_sources_data_is_left_unchanged(build):
    obj = build(np.repeat(HELIX, 2, axis=0))
    data, before = obj.data, contents(obj.data)
    assert bpy.ops.fair_curves.add_modifier() == {"FINISHED"}
    bpy.context.view_layer.update()
    assert [(each.name, each.type) for each in obj.modifiers] == [("Fair Curve", "NODES")]
    assert list(bpy.data.objects) == [obj]
    assert obj.data == data
    assert contents(data) == before


def test_it_works_in_edit_mode_and_comes_last():
    obj = wire(HELIX)
    obj.modifiers.new("Wave", "WAVE")
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.fair_curves.add_modifier()
    assert obj.mode == "EDIT"
    assert [each.name for each in obj.modifiers] == ["Wave", "Fair Curve"]


def test_it_says_what_to_do_about_faces_bevels_and_earlier_modifiers(capfd):
    mesh(SADDLE, faces=[range(7)])
    bpy.ops.fair_curves.add_modifier()
    curve(HELIX).data.bevel_depth = 0.1
    bpy.ops.fair_curves.add_modifier()
    curve(HELIX).modifiers.new("Ripple", "WAVE")
    bpy.ops.fair_curves.add_modifier()
    said = capfd.readouterr().out
    assert "vertex group" in said
    assert "Tube Radius instead" in said
    assert "'Ripple' makes the curve a mesh" in said


def test_it_names_the_objects_that_it_takes():
    add("Empty", None)
    with pytest.raises(RuntimeError, match="mesh, curve or hair"):
        bpy.ops.fair_curves.add_modifier()


def test_it_is_in_the_add_modifier_menu(installed):
    entry = installed("addon.operators.add_modifier")._menu_entry
    assert entry in bpy.types.OBJECT_MT_modifier_add.draw._draw_funcs
