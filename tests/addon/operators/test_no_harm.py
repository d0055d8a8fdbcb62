"""No operator changes its source, or what depends on that; and none spoils what it is given."""

import bmesh
import bpy
import numpy as np
import pytest
from scenery import (
    HELIX,
    add,
    assert_close,
    choose,
    column,
    curve,
    distances,
    edit,
    edited,
    every_scheme,
    hair,
    joints,
    kinks,
    make,
    mesh,
    pencil,
    sample,
    segments,
    state,
    text,
    wire,
)

pytestmark = pytest.mark.usefixtures("scene")

_t = np.linspace(0, 5, 12)
ARC = np.column_stack([np.cos(_t), np.sin(_t), _t / 4])
MAKERS = {
    "make": bpy.ops.fair_curves.make,
    "link": lambda: bpy.ops.fair_curves.make(live=True),
    "after modifiers": lambda: bpy.ops.fair_curves.make(live=True, use_modifiers=True),
    "pipe": lambda: bpy.ops.fair_curves.make(preset="PIPE"),
}


SOURCES = {
    "mesh": lambda: wire(ARC),
    "bezier": lambda: curve(ARC),
    "nurbs": lambda: curve(ARC, kind="NURBS"),
    "hair": lambda: hair(ARC),
    "pencil": lambda: pencil(ARC),
    "text": lambda: text("Fair"),
}


def attributes(data):
    return {
        each.name: [
            repr([getattr(item, key) for key in ("value", "vector") if hasattr(item, key)])
            for item in each.data
        ]
        for each in data.attributes
    }


def contents(obj):
    """The object's place and all its points."""
    data = obj.data
    if obj.type == "CURVE":
        found = state(obj)
    elif obj.type == "FONT":
        found = data.body
    elif obj.type == "GPENCIL":
        found = [point.co[:] for point in data.layers[0].frames[0].strokes[0].points]
    else:
        found = attributes(data.layers[0].frames[0].drawing if obj.type == "GREASEPENCIL" else data)
    return found, np.array(obj.matrix_world).tolist(), len(data.materials), data.users


@pytest.mark.parametrize("kind", SOURCES)
@pytest.mark.parametrize("operator", [*MAKERS, "modifier"])
def test_the_source_and_its_child_are_unchanged(kind, operator):
    source = SOURCES[kind]()
    child = add("Bead", None)
    child.parent, source.rotation_euler = source, (1, 2, 3)
    choose(source)
    before, place = contents(source), child.matrix_world.copy()
    if operator != "modifier":
        MAKERS[operator]()
        bpy.context.scene.frame_set(2)
        for follower in (bpy.ops.fair_curves.select_faults, bpy.ops.fair_curves.bake_preview):
            if bpy.context.mode == "OBJECT":
                follower()
    elif bpy.ops.fair_curves.add_modifier.poll():
        bpy.ops.fair_curves.add_modifier()
    bpy.context.view_layer.update()
    assert (contents(source), child.matrix_world) == (before, place)


@pytest.mark.parametrize("keyed", [False, True], ids=["plain", "shape keys"])
@pytest.mark.parametrize("operator", [*MAKERS, "following", "relink", "fair_vertices"])
def test_reading_in_edit_mode_leaves_hooks_and_vertex_parents_on_their_vertex(operator, keyed):
    child, source = add("Bead", None), wire(ARC)
    hook = source.modifiers.new("Hook", "HOOK")
    hook.object = add("Grip", None)
    hook.vertex_indices_set([9])
    child.parent, child.parent_type, child.parent_vertices[0] = choose(source), "VERTEX", 9
    if keyed:
        source.shape_key_add()
    edit(source, range(4, 12))
    if operator in ("following", "relink"):
        make(live=True)
    bmesh.ops.delete(edited(source), geom=edited(source).verts[:3])
    bmesh.update_edit_mesh(source.data)
    bpy.context.view_layer.update()
    others = {
        "following": lambda: None,
        "relink": lambda: bpy.ops.fair_curves.link(action="RELINK"),
        "fair_vertices": bpy.ops.fair_curves.fair_vertices,
    }
    (MAKERS | others)[operator]()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert (list(hook.vertex_indices), child.parent_vertices[0]) == ([6], 6)


@pytest.mark.parametrize("editing", [False, True])
@pytest.mark.parametrize("gap", [0, 1e-6])
def test_edges_that_meet_are_joined(editing, gap):
    points = [(0, 0, 0), (1, 1, 0), (1, 1 + gap, 0), (2, 1, 0), (3, 0, 0), (2, 1, 0)]
    source = mesh(points, [(0, 1), (2, 3), (4, 5)])
    if editing:
        edit(source)
    made = make()
    assert len(made.data.splines) == 1
    assert_close(joints(made), [(0, 0, 0), (1, 1, 0), (2, 1, 0), (3, 0, 0)])


def test_three_ends_in_one_place_stay_three_splines():
    wire(ARC - ARC[0], (ARC - ARC[0]) * -1, (ARC - ARC[0]) * (1, -1, 1))
    assert len(make().data.splines) == 3


def test_a_loop_under_a_subdivision_warns_only_of_vertices_that_the_artist_selected(capfd):
    bpy.ops.mesh.primitive_uv_sphere_add()
    source = bpy.context.object
    source.modifiers.new("Smooth", "SUBSURF").levels = 2
    loop = [vertex.index for vertex in source.data.vertices if abs(vertex.co.z) < 1e-4]
    edit(source, loop)
    assert len(joints(make(use_modifiers=True))) == 128
    assert "Left out" not in capfd.readouterr().out
    edit(source, [*loop, max(source.data.vertices, key=lambda vertex: vertex.co.z).index])
    make(use_modifiers=True)
    assert "Left out 1 vertex" in capfd.readouterr().out


@every_scheme
def test_outline_leaves_a_bezier_circle_round(scheme):
    bpy.ops.curve.primitive_bezier_circle_add()
    made = make(preset="OUTLINE", scheme=scheme.key)
    assert_close(np.linalg.norm(sample(segments(made), 9), axis=2), 1, 0.01)
    assert not len(kinks(made))


@pytest.mark.parametrize("options", [{}, {"scheme": "PH"}, {"scheme": "STRAIN"}, {"tolerance": 0.002}])
def test_outline_gives_bezier_text_back_with_its_corners(options):
    source = text("SgQ&@%s8BDRk?{j")
    bpy.ops.object.convert(target="CURVE")
    made = make(preset="OUTLINE", **options)
    assert len(made.data.splines) == len(source.data.splines)
    for index in range(len(source.data.splines)):
        old, new = segments(source, index), segments(made, index)
        assert distances(sample(old, 5).reshape(-1, 3), new, 12).max() < 0.005
        assert distances(sample(new, 5).reshape(-1, 3), old, 12).max() < 0.005
        assert len(kinks(made, index)) >= len(kinks(source, index)) - 1


def bracket():
    """A noisy straight, a corner, and an arc."""
    t, side = np.linspace(0, 2.5, 150), np.linspace(-4, 0, 150)[:-1]
    points = np.vstack(
        [np.column_stack([side, 0 * side, 0 * side]), np.column_stack([np.cos(t) - 1, np.sin(t), 0 * t])]
    )
    return points + np.random.default_rng(3).normal(0, 0.002, points.shape)


@every_scheme
@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_refair_leaves_an_untouched_tolerance_fit_where_it_was(scheme, mode):
    wire(bracket())
    made = make(scheme=scheme.key, tolerance=0.02, preset="OUTLINE")
    before = segments(made)
    if mode == "EDIT":
        bpy.ops.object.mode_set(mode=mode)
        bpy.ops.curve.select_all(action="SELECT")
    stored = {"preset": "OUTLINE", "tolerance": 0.02, "scheme": scheme.key}
    for options in ({}, stored):
        assert bpy.ops.fair_curves.refair(**options) == {"FINISHED"}
        assert_close(segments(made), before)


def test_refair_with_new_options_goes_back_to_the_path():
    wire(bracket())
    made = make(tolerance=0.2, corner_angle=1.0)
    made.location.x += 3
    bpy.ops.fair_curves.refair(tolerance=0.01, body="TUBE")
    assert distances(bracket() + np.array([3, 0, 0]), segments(made)).max() <= 0.0101
    assert len(kinks(made)) == 1


def test_refair_gives_a_pipe_another_radius():
    source = wire([(0, 0, 0), (4, 0, 0), (4, 3, 0), (4, 3, 5)])
    wanted, _, made = make(preset="PIPE", fillet=1), choose(source), make(preset="PIPE", fillet=0.2)
    bpy.ops.fair_curves.refair(fillet=1)
    assert_close(segments(made), segments(wanted))


@pytest.mark.parametrize("part", ["co", "handle_left"])
def test_refair_still_mends_a_tolerance_fit_that_was_edited(part):
    wire(bracket()[150:])
    made = make(tolerance=0.005)
    point = made.data.splines[0].bezier_points[1]
    point.handle_left_type = point.handle_right_type = "FREE"
    getattr(point, part).z += 0.2
    assert len(kinks(made))
    bpy.ops.fair_curves.refair()
    assert not len(kinks(made))


def test_refair_leaves_no_active_point_beyond_the_spline():
    obj = curve(HELIX, bracket(), kind="POLY")
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.curve.de_select_last()
    obj.data.splines.active = obj.data.splines[1]
    bpy.ops.fair_curves.refair(tolerance=0.05)
    assert obj.data.splines.active is None


@every_scheme
@pytest.mark.parametrize("closed", [False, True])
def test_a_tolerance_fit_holds_radius_and_tilt(scheme, closed):
    t = 2 * np.pi * np.linspace(0, 1, 300, endpoint=False) ** 1.5 * (1 if closed else 0.7)
    points = np.column_stack([3 * np.cos(t), 2 * np.sin(t), 0 * t])
    radius, tilt = 1 + 0.5 * np.sin(9 * t), np.exp(-(((t - 2) / 0.1) ** 2))
    source = curve(points, kind="POLY", closed=closed).data.splines[0]
    source.points.foreach_set("radius", radius)
    source.points.foreach_set("tilt", tilt)
    made = make(scheme=scheme.key, tolerance=0.02)
    chain, spline = segments(made), made.data.splines[0]
    along = sample(chain, 201)[:, :-1].reshape(-1, 3)
    places = np.linalg.norm(along[:, None] - points, axis=2).argmin(axis=0) / 200
    for name, wanted in (("radius", radius), ("tilt", tilt)):
        values = column(spline, name)[:: 1 if spline.type == "BEZIER" else chain.shape[1] - 1]
        found = np.interp(places, np.arange(len(values)), values, period=len(values) if closed else None)
        assert abs(found - wanted).max() <= 0.05 * np.ptp(wanted)
    assert len(chain) < 100
