"""Make Fair Curve: what it makes, where it puts it, and when it refuses."""

from itertools import groupby
from types import SimpleNamespace

import bpy
import numpy as np
import pytest
from buttons import click
from mathutils import Euler, Matrix
from scenery import (
    HELIX,
    SADDLE,
    add,
    assert_close,
    choose,
    column,
    edit,
    edited,
    every_scheme,
    in_world,
    joints,
    kinks,
    make,
    mesh,
    refused,
    segments,
    wire,
)

from fair_curves.solver import fit

pytestmark = pytest.mark.usefixtures("scene")


@every_scheme
@pytest.mark.parametrize(("points", "closed"), [(HELIX, False), (SADDLE, True)], ids=["open", "closed"])
def test_the_curve_is_the_solvers(scheme, points, closed):
    wire(points, closed=closed)
    made = make(scheme=scheme.key)
    assert [spline.use_cyclic_u for spline in made.data.splines] == [closed]
    assert_close(segments(made), fit(points, scheme(), closed=closed).segments)


@pytest.mark.parametrize("scale", [(1, 1, 1), (3, 0.5, 1), (-1, 2, 1), (-2, -2, -2), (1, 1, 0)])
@pytest.mark.parametrize("editing", [False, True])
def test_it_fits_the_path_that_the_artist_sees(scale, editing):
    parent = add("Parent", None)
    parent.matrix_world = Matrix.LocRotScale((1, 2, 3), Euler((0.3, 0.2, 1)), (1, 2, 0.5))
    source = wire(HELIX)
    source.parent, source.location, source.rotation_euler, source.scale = parent, (4, 0, 1), (1, 0, 2), scale
    if editing:
        edit(source)
    made = make()
    assert_close(segments(made), fit(in_world(source, HELIX)).segments, 2e-5)
    assert_close(made.matrix_world.to_scale(), (1, 1, 1))  # so that a bevel is round


@pytest.mark.parametrize("scale", [1e-6, 1e7])
def test_size_does_not_matter(scale):
    wire(HELIX * scale)
    assert_close(segments(make()) / scale, fit(HELIX).segments)


def test_a_dense_path_far_from_the_origin_gets_no_kink():
    t = np.linspace(0, 6, 400)
    points = np.column_stack([np.cos(t), np.sin(t), t / 4])
    wire(points + 300)
    made = make()
    assert_close(segments(made) - 300, fit(points).segments, 1e-3)
    assert not len(kinks(made))
    assert set(column(made.data.splines[0], "handle_left_type")) == {"ALIGNED"}


def test_the_curve_joins_the_sources_collection_and_becomes_the_selection(scene):
    source, rig = wire(HELIX), bpy.data.collections.new("Rig")
    scene.collection.children.link(rig)
    rig.objects.link(source)
    scene.collection.objects.unlink(source)
    choose(source)
    made = make()
    assert made.users_collection == (rig,)
    assert bpy.context.selected_objects == [made] == [bpy.context.active_object]


def test_editing_goes_on_in_the_source():
    source = wire(HELIX)
    edit(source)
    make()
    assert (bpy.context.mode, bpy.context.active_object) == ("EDIT_MESH", source)


@pytest.mark.parametrize("editing", [False, True])
@pytest.mark.parametrize("live", [False, True])
def test_the_source_is_not_changed(editing, live):
    def everything():
        data = source.data
        vertices = [(each.co[:], each.select) for each in data.vertices]
        names = sorted(data.attributes.keys()), list(source.keys()), list(data.keys())
        return vertices, data.edge_keys, names, source.matrix_world.copy(), len(bpy.data.meshes)

    source = wire(HELIX)
    edit(source, range(2, 7))
    bpy.ops.object.mode_set(mode="OBJECT")
    before = everything()
    bpy.ops.object.mode_set(mode="EDIT" if editing else "OBJECT")
    make(live=live)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert everything() == before


def test_each_selected_object_gets_a_curve_and_one_without_paths_is_named(capfd):
    bpy.ops.mesh.primitive_cube_add()
    choose(bpy.data.objects["Cube"], wire(HELIX, name="A"), wire(SADDLE, name="B"), add("Empty", None))
    bpy.ops.fair_curves.make()
    assert sorted(obj.name for obj in bpy.context.selected_objects) == ["A Curve", "B Curve"]
    assert "Warning: Cube: The mesh has no loose edges and no boundary" in "".join(capfd.readouterr())


def test_every_object_in_edit_mode_is_read():
    a, b, idle = wire(HELIX, name="A"), wire(SADDLE, name="B"), wire(HELIX + 5, name="Idle")
    choose(idle, a, b)
    bpy.ops.object.mode_set(mode="EDIT")
    edit(a, range(4))
    for edge in edited(b).edges:
        edge.select = True
    bpy.ops.fair_curves.make()
    assert sorted(bpy.data.curves.keys()) == ["A Curve", "B Curve"]
    assert_close(joints(bpy.data.objects["A Curve"]), HELIX[:4])
    assert_close(joints(bpy.data.objects["B Curve"]), SADDLE)


@pytest.mark.parametrize("editing", [False, True])
def test_one_undo_removes_the_curve(editing):
    source = wire(HELIX)
    bpy.ops.ed.undo_push()
    if editing:
        edit(source)
        bpy.ops.ed.undo_push()
    for slack in (1.0, 0.5, 0.2):  # as the redo panel does
        bpy.ops.fair_curves.make("EXEC_DEFAULT", True, slack=slack)
        assert sorted(bpy.data.objects.keys()) == ["Path", "Path Curve"]
        bpy.ops.ed.undo()
        assert bpy.data.objects.keys() == ["Path"]
        assert not bpy.data.curves


def test_doubled_points_merge_and_a_repeated_first_point_closes_the_path():
    wire(SADDLE[[0, 1, 1, 2, 3, 4, 4, 4, 5, 6, 0]])
    made = make()
    assert made.data.splines[0].use_cyclic_u
    assert_close(segments(made), fit(SADDLE, closed=True).segments)


def test_two_points_give_a_line():
    wire([(0, 0, 0), (3, 0, 0)])
    assert_close(segments(make()), [[(x, 0, 0) for x in range(4)]])


def test_a_path_that_doubles_straight_back_gets_a_corner():
    wire([(0, 0, 0), (2, 0, 0), (1, 0, 0), (0, 1, 0)])
    assert_close(kinks(make()), [(2, 0, 0)])


def test_a_path_with_no_length_is_left_out_with_a_warning(capfd):
    wire(np.ones((3, 3)), HELIX)
    assert_close(joints(make()), HELIX)
    assert "Left out 1 path with all points in one place" in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    ("prepare", "message"),
    [
        (lambda: None, "no active object"),
        (lambda: wire(HELIX).select_set(False), "Nothing is selected"),
        (lambda: add("Empty", None), "Empty: Only meshes, curves, hair and Grease Pencil"),
        (lambda: edit(wire(HELIX), []), "Path: No vertices are selected"),
        (lambda: edit(wire(HELIX), [3]), "Path: Only one vertex is selected"),
        (lambda: mesh([]), "No vertices are in the mesh"),
        (lambda: wire(np.ones((4, 3))), "two or more points in different places"),
        (lambda: wire(HELIX, [(0, 0, 0), (1, np.nan, 0), (2, 0, 0)]), "Path: Vertex 10: .* NaN"),
        (lambda: mesh([(0, 0, 0), (1, 0, 0), (np.nan, 0, 0)]), "Path: Vertex 2: .* NaN"),
    ],
)
def test_bad_input_is_named_and_makes_nothing(prepare, message):
    prepare()
    refused(bpy.ops.fair_curves.make, message)


def test_it_is_in_the_menus(extension):
    for name in (
        "edit_mesh",
        "edit_mesh_context_menu",
        "object_context_menu",
        "object_convert",
        "edit_curve",
    ):
        entries = getattr(bpy.types, f"VIEW3D_MT_{name}")._dyn_ui_initialize()
        assert f"{extension.__name__}.addon.panels.making" in [entry.__module__ for entry in entries]


def test_the_progress_cursor_is_shown_and_put_away_even_after_a_refusal(installed, monkeypatch):
    operating, calls = installed("addon.operators.runner"), []
    progress = operating._progress

    class Watched:
        """Passes each call on to the real window manager."""

        def __getattr__(self, name):
            calls.append(name)
            return getattr(bpy.context.window_manager, name)

    watched = SimpleNamespace(window_manager=Watched())
    monkeypatch.setattr(operating, "_progress", lambda _, steps: progress(watched, steps))
    wire(HELIX)
    make()
    mesh([])
    refused(bpy.ops.fair_curves.make, "No vertices")
    assert [name for name, _ in groupby(calls)] == ["progress_begin", "progress_update", "progress_end"] * 2


@pytest.mark.parametrize(
    ("animate", "options", "steady"),
    [
        (lambda obj: obj.keyframe_insert("location"), {}, True),
        (lambda obj: obj.shape_key_add(), {}, True),
        (lambda obj: obj.modifiers.new("Sway", "WAVE"), {}, True),
        (lambda obj: obj.modifiers.new("Row", "ARRAY"), {}, False),
        (lambda obj: obj.shape_key_add(), None, False),
        (lambda obj: obj.shape_key_add(), {"tolerance": 0.1}, False),
        (lambda obj: obj.shape_key_add(), {"choices": '{"format": 1, "steady": false}'}, False),
    ],
)
def test_a_link_from_the_button_starts_steady_if_its_source_moves(animate, options, steady, capfd):
    animate(wire(HELIX))
    made = make(live=True) if options is None else click("make", live=True, **options)
    link = made.data.fair_curves_recipe
    assert (link.steady, '"steady": true' in link.choices) == (steady, steady)
    assert ("Steady is on" in capfd.readouterr().out) == steady
