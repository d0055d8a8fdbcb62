"""Which paths curves, hair and Grease Pencil give."""

import bpy
import numpy as np
import pytest
from scenery import (
    HELIX,
    SADDLE,
    add,
    assert_close,
    choose,
    column,
    curve,
    draw,
    every_scheme,
    hair,
    joints,
    make,
    pencil,
    points_of,
    refused,
    segments,
    state,
    wire,
)

from fair_curves.solver import fit

pytestmark = pytest.mark.usefixtures("scene")
LEGACY_PENCIL = bpy.app.version < (4, 3)

SOURCES = {
    "poly": lambda *paths: curve(*paths, kind="POLY"),
    "bezier": curve,
    "nurbs": lambda *paths: curve(*paths, kind="NURBS"),
    "hair": hair,
    "pencil": pencil,
}


@every_scheme
@pytest.mark.parametrize("kind", SOURCES)
def test_each_spline_strand_or_stroke_is_a_path(scheme, kind):
    SOURCES[kind](HELIX, SADDLE).scale = (2, 1, 1)
    made = make(scheme=scheme.key)
    assert len(made.data.splines) == 2
    for index, points in enumerate((HELIX, SADDLE)):
        assert_close(segments(made, index), fit(points * (2, 1, 1), scheme()).segments)


@pytest.mark.parametrize("kind", ["POLY", "BEZIER", "NURBS"])
def test_edit_mode_takes_the_splines_with_a_selected_point(kind):
    source = curve(HELIX, SADDLE, kind=kind, closed=True)
    bpy.ops.object.mode_set(mode="EDIT")
    refused(bpy.ops.fair_curves.make, "No spline has a selected point")
    setattr(
        points_of(source.data.splines[1])[2], "select_control_point" if kind == "BEZIER" else "select", True
    )
    before = state(source)
    made = make()
    assert len(made.data.splines) == 1
    assert_close(segments(made), fit(SADDLE, closed=True).segments)
    assert state(source) == before


@pytest.mark.parametrize("closed", [False, True])
def test_a_nurbs_of_ours_gives_back_its_vertices(closed):
    wire(SADDLE, closed=closed)
    make(output="NURBS")
    assert_close(joints(make()), SADDLE)


def test_a_curves_shape_keys_count():
    source = curve(HELIX, kind="POLY")
    source.shape_key_add()
    key = source.shape_key_add()
    key.data[3].co.z, key.value = 9, 1
    assert joints(make())[3, 2] == pytest.approx(9)


def test_hair_keeps_radius_tilt_and_cycles():
    data = hair(HELIX, SADDLE).data
    values = {"radius": np.arange(16) / 100, "tilt": np.arange(16) / 4}
    for name, each in values.items():
        data.attributes.new(name, "FLOAT", "POINT").data.foreach_set("value", each)
    data.attributes.new("cyclic", "BOOLEAN", "CURVE").data[1].value = True
    splines = make().data.splines
    assert [spline.use_cyclic_u for spline in splines] == [False, True]
    for name, each in values.items():
        assert_close(np.concatenate([column(spline, name) for spline in splines]), each)


@pytest.mark.parametrize("domain", ["POINT", "CURVE"])
def test_edit_mode_takes_the_selected_hair(domain):
    selection = hair(HELIX, SADDLE).data.attributes.new(".selection", "BOOLEAN", domain).data
    selection[len(selection) - 1].value = True
    bpy.ops.object.mode_set(mode="EDIT")
    assert_close(joints(make()), SADDLE)


def test_bezier_hair_keeps_its_vector_corners():
    point = curve(HELIX).data.splines[0].bezier_points[4]
    point.handle_left_type = point.handle_right_type = "VECTOR"
    bpy.ops.object.convert(target="CURVES")
    assert bpy.context.object.type == "CURVES"
    assert_close(segments(make()), fit(HELIX, corners=[4]).segments)


def test_hair_can_be_read_after_its_modifiers():
    source = hair(HELIX)
    tree = source.modifiers.new("Move", "NODES").node_group = bpy.data.node_groups.new(
        "Move", "GeometryNodeTree"
    )
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    first, move, last = map(tree.nodes.new, ("NodeGroupInput", "GeometryNodeSetPosition", "NodeGroupOutput"))
    tree.links.new(first.outputs[0], move.inputs[0])
    tree.links.new(move.outputs[0], last.inputs[0])
    move.inputs["Offset"].default_value = (0, 0, 2)
    assert_close(joints(make()), HELIX)
    choose(source)
    assert_close(joints(make(use_modifiers=True)), np.add(HELIX, (0, 0, 2)))


def test_grease_pencil_gives_what_is_shown_on_this_frame(scene):
    source = pencil(HELIX + 5)
    draw(source.data.layers[0], 10, HELIX)
    draw(hidden := source.data.layers.new("Hidden"), 1, SADDLE)
    hidden.hide = True
    scene.frame_set(12)
    made = make()
    assert len(made.data.splines) == 1
    assert_close(joints(made), HELIX)


@pytest.mark.parametrize("use_modifiers", [False, True])
def test_a_layers_own_transform_counts_once(use_modifiers):
    layer = pencil(HELIX).data.layers[0]
    setattr(layer, "location" if LEGACY_PENCIL else "translation", (0, 0, 2))
    assert_close(joints(make(use_modifiers=use_modifiers)), np.add(HELIX, (0, 0, 2)))


@pytest.mark.parametrize("use_modifiers", [False, True])
def test_a_layers_parent_counts_once(use_modifiers):
    parent = add("Parent", None)
    pencil(HELIX).data.layers[0].parent = parent
    parent.location = (0, 0, 2)
    assert_close(joints(make(use_modifiers=use_modifiers)), np.add(HELIX, (0, 0, 2)))


def test_edit_mode_takes_the_selected_strokes_with_their_thickness():
    frame = pencil(HELIX, SADDLE).data.layers[0].frames[0]
    strokes = (frame if LEGACY_PENCIL else frame.drawing).strokes
    for index, point in enumerate(strokes[1].points):
        setattr(point, "pressure" if LEGACY_PENCIL else "radius", (index + 1) / 8)
    setattr(strokes[1], "use_cyclic" if LEGACY_PENCIL else "cyclic", True)
    bpy.ops.object.mode_set(mode="EDIT_GPENCIL" if LEGACY_PENCIL else "EDIT")
    (bpy.ops.gpencil if LEGACY_PENCIL else bpy.ops.grease_pencil).select_all(action="DESELECT")
    refused(bpy.ops.fair_curves.make, "No strokes are selected")
    strokes[1].select = True
    made = make()
    assert_close(segments(made), fit(SADDLE, closed=True).segments)
    assert_close(column(made.data.splines[0], "radius"), np.arange(1, 8) / 8)


@pytest.mark.parametrize(
    ("prepare", "message"),
    [
        (curve, "has no splines"),
        (lambda: add("Hair", bpy.data.hair_curves.new("Hair")), "no hair curves"),
        (lambda: pencil(HELIX).data.layers[0].__setattr__("hide", True), "no strokes to be seen"),
    ],
)
def test_an_empty_source_is_named(prepare, message):
    prepare()
    refused(bpy.ops.fair_curves.make, message)
