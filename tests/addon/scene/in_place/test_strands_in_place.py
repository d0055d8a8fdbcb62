"""Fair Vertices on hair and Grease Pencil."""

import bpy
import numpy as np
import pytest
from numpy.linalg import norm
from scenery import assert_close, draw, fair_vertices, hair, make, pencil, refused

pytestmark = pytest.mark.usefixtures("scene")
either_kind = pytest.mark.parametrize("build", [hair, pencil])

COUNT = 21
_t = np.linspace(0, 2, COUNT)
TRUE = np.array([np.column_stack([np.sin(_t) + k, 0 * _t, _t]) for k in range(3)])
LUMPY = (TRUE + np.random.default_rng(0).normal(0, 0.01, TRUE.shape)).astype(np.float32)


def curves_of(obj, layer="Ink"):
    return obj.data if obj.type == "CURVES" else obj.data.layers[layer].frames[0].drawing


def old_points(obj, layer="Ink"):
    return [point for stroke in obj.data.layers[layer].frames[0].strokes for point in stroke.points]


def places(obj, layer="Ink"):
    if obj.type == "GPENCIL":
        return np.array([point.co[:] for point in old_points(obj, layer)]).reshape(-1, COUNT, 3)
    found = curves_of(obj, layer).attributes["position"].data
    return np.array([each.vector[:] for each in found]).reshape(-1, COUNT, 3)


def edit(obj, selected):
    bpy.ops.object.mode_set(mode="EDIT_GPENCIL" if obj.type == "GPENCIL" else "EDIT")
    if obj.type == "GPENCIL":
        for point, state in zip(old_points(obj), selected.ravel().tolist(), strict=True):
            point.select = state
    else:
        attributes = curves_of(obj).attributes
        found = attributes.get(".selection") or attributes.new(".selection", "BOOLEAN", "POINT")
        found.data.foreach_set("value", selected.ravel())


def moved(obj):
    return (places(obj) != LUMPY).any(axis=2)


@either_kind
@pytest.mark.parametrize("mode", ["RELAX", "SPACE"])
def test_object_mode_fairs_every_strand_and_keeps_its_ends(build, mode):
    obj = build(*LUMPY)
    fair_vertices(mode=mode)
    assert moved(obj)[:, 1:-1].all()
    assert not moved(obj)[:, [0, -1]].any()
    edges = norm(np.diff(places(obj), axis=1), axis=2)
    if mode == "SPACE":
        assert (np.ptp(edges, axis=1) < 1e-3 * edges.mean()).all()
    else:
        assert norm(np.diff(places(obj)[..., 1], 2)) < 0.2 * norm(np.diff(LUMPY[..., 1], 2))


@either_kind
def test_edit_mode_fairs_the_selected_runs(build):
    selected, wanted = np.zeros((2, 3, COUNT), bool)
    selected[0], selected[2, 5:15], wanted[0, 1:-1], wanted[2, 6:14] = (True,) * 4
    edit(obj := build(*LUMPY), selected)
    fair_vertices()
    np.testing.assert_array_equal(moved(obj), wanted)


@either_kind
def test_through_runs_between_selected_points_and_a_hairs_root(build):
    selected, wanted = np.zeros((2, 3, COUNT), bool)
    selected[1, [4, 8, 12]], wanted[1, 1 if build is hair else 5 : 12] = True, True
    edit(obj := build(*LUMPY), selected)
    fair_vertices(mode="THROUGH")
    np.testing.assert_array_equal(moved(obj), wanted & ~selected)


@either_kind
def test_no_selection_is_told_what_to_select(build):
    edit(build(*LUMPY), np.zeros((3, COUNT), bool))
    refused(bpy.ops.fair_curves.fair_vertices, "three or more of its points in a row")
    refused(bpy.ops.fair_curves.fair_vertices, "leave those between unselected", mode="THROUGH")


def test_hair_keeps_its_attributes_its_surface_and_the_root_of_a_ring():
    bpy.ops.mesh.primitive_plane_add()
    scalp, obj = bpy.context.object, hair(*LUMPY)
    data, values = obj.data, np.arange(6, dtype=np.float32)
    data.surface, data.surface_uv_map = scalp, "UVMap"
    data.attributes.new("surface_uv_coordinate", "FLOAT2", "CURVE").data.foreach_set("vector", values)
    data.attributes.new("cyclic", "BOOLEAN", "CURVE").data[0].value = True
    names = sorted(data.attributes.keys())
    fair_vertices(mode="SPACE", corner_angle=np.pi)
    assert (obj.data, data.surface, data.surface_uv_map, sorted(data.attributes.keys())) == (
        data,
        scalp,
        "UVMap",
        names,
    )
    assert_close(
        [each.vector[:] for each in data.attributes["surface_uv_coordinate"].data], values.reshape(3, 2)
    )
    assert moved(obj)[0, -1]
    assert not moved(obj)[:, 0].any()


def test_blender_draws_the_new_hair():
    def width():
        bpy.context.view_layer.update()
        return obj.dimensions.y

    obj = hair(*LUMPY)
    before = width()
    fair_vertices(mode="RELAX", lump_size=50)
    assert before - width() == pytest.approx(np.ptp(LUMPY[..., 1]) - np.ptp(places(obj)[..., 1]), abs=3e-3)
    assert width() < before - 5e-3


def test_locked_hidden_and_empty_layers_and_short_strokes_are_left():
    obj = pencil(*LUMPY)
    for name in ("lock", "hide"):
        draw(layer := obj.data.layers.new(name), 1, *LUMPY)
        setattr(layer, name, True)
    obj.data.layers.new("Empty").frames.new(1)
    draw(obj.data.layers.new("Dots"), 1, LUMPY[0, :1], LUMPY[0, :2], 0 * LUMPY[0, :5])
    for mode in ("RELAX", "SPACE"):
        fair_vertices(mode=mode)
    assert moved(obj).any()
    for name in ("lock", "hide"):
        np.testing.assert_array_equal(places(obj, name), LUMPY)


@pytest.mark.parametrize("flag", ["hide", "lock"])
def test_a_stroke_whose_material_is_hidden_or_locked_stays(flag):
    obj = pencil(*LUMPY)
    for name in ("Free", "Held"):
        bpy.data.materials.create_gpencil_data(material := bpy.data.materials.new(name))
        obj.data.materials.append(material)
    setattr(material.grease_pencil, flag, True)
    frame = obj.data.layers["Ink"].frames[0]
    (frame if obj.type == "GPENCIL" else frame.drawing).strokes[1].material_index = 1
    fair_vertices()
    assert moved(obj).any(axis=1).tolist() == [True, False, True]
    assert len(make().data.splines) == (2 if flag == "hide" else 3)
