"""What the sidebar shows, and what its buttons do that a script's call does not."""

import bpy
import numpy as np
import pytest
from buttons import click, panel
from scenery import (
    HELIX,
    LIFT,
    LIFTED,
    SADDLE,
    add,
    assert_close,
    choose,
    curve,
    distances,
    edit,
    joints,
    make,
    mesh,
    segments,
    wire,
)

pytestmark = pytest.mark.usefixtures("scene")

ELBOWS = np.array([(0, 0, 0), (4, 0, 0), (4, 3, 0), (4, 3, 2)], float)


def recipe(obj):
    bpy.context.view_layer.update()
    return obj.data.fair_curves_recipe


def button(label):
    before = set(bpy.data.objects)
    panel("make").button(label).click()
    (made,) = set(bpy.data.objects) - before
    return made


def ball():
    """In Edit Mode, with a loop selected."""
    bpy.ops.mesh.primitive_uv_sphere_add(segments=12, ring_count=6)
    source = bpy.context.object
    edit(source, [each.index for each in source.data.vertices if abs(each.co.z - 0.5) < 1e-3])
    return source


def test_the_panels_come_in_order_and_the_report_is_folded():
    panels = [getattr(bpy.types, f"FAIR_CURVES_PT_{name}") for name in ("make", "recipe", "link", "report")]
    orders = [getattr(each, "bl_order", 0) for each in panels]
    assert orders == sorted(set(orders))
    assert "DEFAULT_CLOSED" in panels[-1].bl_options


def test_a_pipe_shows_its_few_options_and_what_can_be_done_with_it():
    wire(ELBOWS)
    button("Pipe")
    shown = panel("recipe", unfolded=False)
    assert shown.options == ["preset", "width", "use_fillet", "fillet"]
    assert {each.name for each in shown.buttons} == {"edit_route", "refair", "make_mesh", "export_curves"}
    assert panel("link").options == ["follows"]


def test_every_option_can_be_reached_in_the_sidebar(installed):
    ground = mesh([(-9, -9, 0), (9, -9, 0), (9, 9, 0), (-9, 9, 0)], faces=[range(4)], name="Ground")
    curve(HELIX)
    options, shown = recipe(make(live=True)), set()
    options.body, options.tilt, options.strands, options.fillet = "TUBE", "BANK", 2, 0.1
    options.sag, options.sag_variation, options.surface = 0.1, 0.1, ground
    for options.scheme in installed("addon.recipe.settings").SCHEME_BY_KEY:
        shown |= set(panel("recipe").options)
    assert {each.name for each in installed("addon.forms.properties").DECLARED} - shown == {"keep_fair"}


def test_each_preset_shows_its_own_controls_first(installed):
    wire(SADDLE * (1, 1, 0), closed=True)
    options = recipe(make())
    for options.preset, preset in installed("addon.recipe.presets").PRESETS.items():
        shown = [name for name in panel("recipe", unfolded=False).options[1:] if not name.startswith("use_")]
        assert shown[0] == preset.controls[0]
        assert set(shown) <= set(preset.controls)


def test_the_panel_asks_about_hand_edits():
    wire(ELBOWS)
    made = button("Pipe")
    made.data.splines[0].bezier_points[0].co.z = 1
    recipe(made).fillet = 0.3
    assert "edited by hand" in panel("recipe").text
    panel("recipe").button("Keep Edits").click()
    assert "edited by hand" not in panel("recipe").text
    assert_close(joints(made)[0], (0, 0, 1))


def test_the_options_stay_in_sight_while_the_route_is_edited():
    wire(ELBOWS)
    made = button("Pipe")
    panel("recipe").button("Edit Route").click()
    assert "width" in panel("recipe").options
    panel("recipe").button("Finish Route").click()
    assert bpy.context.active_object == made


def test_the_warning_of_a_fold_offers_the_radius_that_cures_it():
    wire([(0, 0, 0), (6, 0, 0), (7, 0.6, 0), (6, 1.2, 0), (0, 4, 0)])
    made = make(preset="CABLE", width=2)
    (cure,) = (each for each in panel("recipe").buttons if "Least Radius" in each.label)
    assert "folds through itself" in panel("recipe").text
    cure.click()
    assert 1 <= recipe(made).min_radius < 2  # the tube's own radius, and some room
    assert "folds through itself" not in panel("recipe").text


def test_a_button_flows_through_junctions_and_a_script_splits():
    source = mesh([(0, 0, 0), (0, 0, 2), (0.1, 0, 4), (2, 0, 3)], [(0, 1), (1, 2), (1, 3)])
    counts = []
    for how in (lambda: button("Cable"), lambda: click("make", junctions="SPLIT"), make):
        choose(source)
        counts.append(len(how().data.splines))
    assert counts == [2, 3, 3]


def hooked():
    source = wire(HELIX)
    hook = source.modifiers.new("Grip", "HOOK")
    hook.object = add("Handle", None)
    hook.vertex_indices_set([3])
    hook.object.location = LIFT
    return choose(source)


def test_a_button_reads_a_deformed_source_as_it_is_seen_and_a_script_gets_a_hint(capfd):
    source = hooked()
    assert_close(joints(make()), HELIX)
    assert "Grip modifier was not read. Try After Modifiers" in capfd.readouterr().out
    choose(source)
    made = click("make", live=True)
    assert_close(joints(made), LIFTED)
    assert recipe(made).steady
    bpy.data.objects["Handle"].location = (0, 0, 0)
    assert_close(joints(made), HELIX)


def test_picked_vertices_of_a_deformed_source_keep_their_order():
    found = edit(source := hooked(), [0, 3, 6])
    source.modifiers[0].show_in_editmode = True
    for index in (3, 0, 6):
        found.select_history.add(found.verts[index])
    assert_close(joints(button("Make Fair Curve")), LIFTED[[3, 0, 6]])


def test_a_modifier_that_builds_on_the_path_is_not_read():
    source = hooked()
    source.modifiers.new("Skin", "SKIN")
    assert_close(joints(button("Make Fair Curve")), HELIX)


def test_live_link_is_not_remembered_for_the_next_press():
    assert bpy.ops.fair_curves.make.get_rna_type().properties["live"].is_skip_save


def test_seam_and_the_trim_button_lie_on_their_own_mesh():
    source = ball()
    made = [make(preset="SEAM"), button("Seam"), button("Trim"), make(preset="TRIM")]
    assert [recipe(each).surface for each in made] == [source, source, source, None]
    bpy.ops.object.mode_set(mode="OBJECT")
    before = joints(made[0])
    source.name, source.location = "Renamed", (5, 0, 0)
    assert distances(np.add(before, (5, 0, 0)), segments(made[0])).max() < 1e-3
    recipe(made[0]).lift = 0.25
    assert (recipe(made[0]).problem, recipe(made[0]).surface) == ("", source)
    assert_close(np.linalg.norm(joints(made[0]) - (5, 0, 0), axis=1), 1.23, 0.05)


def test_a_curve_follows_its_surface_though_it_follows_no_source():
    ground = mesh([(-9, -9, 0), (9, -9, 0), (9, 9, 0), (-9, 9, 0)], faces=[range(4)], name="Ground")
    wire(HELIX)
    made = make(surface="Ground")
    ground.location.z = 2
    assert_close(joints(made)[:, 2], 2, 1e-3)
    ground.data.vertices.foreach_set(
        "co", np.array([(-9, -9, 1), (9, -9, 1), (9, 9, 1), (-9, 9, 1)], "f").ravel()
    )
    ground.data.update()
    assert_close(joints(made)[:, 2], 3, 1e-3)
    made.location.z = 5
    assert_close(joints(made)[:, 2], 3, 1e-3)


def test_a_curve_keeps_its_width_when_its_profile_is_scaled():
    profile = curve([(-1, 0, 0), (1, 0, 0)], kind="POLY", name="Profile")
    wire([(0, 0, 0), (5, 0, 0)])
    made = make(preset="ROAD", profile="Profile", width=0.5)
    profile.scale = (3, 3, 3)
    bpy.context.view_layer.update()
    assert made.dimensions.y == pytest.approx(0.5, abs=1e-4)


def test_hanging_strings_a_cable_between_objects_and_follows_them(capfd):
    ends = [add(name, None) for name in "ABC"]
    for obj, x in zip(ends, (0, 8, 4), strict=True):
        obj.location = (x, 0, 3)
    bpy.ops.mesh.primitive_cylinder_add(radius=0.1, depth=3, location=(12, 0, 1.5))
    choose(*ends, bpy.context.object)
    made = button("Hanging")
    tops = [(0, 0, 3), (4, 0, 3), (8, 0, 3), (12, 0, 3)]
    assert distances(tops[:3], segments(made)).max() < 1e-3
    assert_close(joints(made)[[0, -1]], [tops[0], tops[-1]], 0.1)
    assert joints(made)[:, 2].min() < 2.7
    assert "Failed to add relation" not in "".join(capfd.readouterr())
    ends[0].location.z, ends[0].hide_viewport = 5, True
    assert_close(joints(made)[0], (0, 0, 5))
    bpy.data.objects.remove(ends[0])
    assert_close(joints(made)[0], tops[1])
    assert (recipe(made).follows, recipe(made).problem) == ("SOURCE", "")


def test_a_hanging_cable_follows_an_obstacle():
    bpy.ops.mesh.primitive_cube_add(location=(0, 9, 0))
    crate = bpy.context.object
    wire([(-3, 0, 1.5), (3, 0, 1.5)])
    made = make(preset="HANGING", sag=0.1, width=0.1)
    assert distances([(0, 0, 1.05)], segments(made)).max() > 0.5
    crate.location.y = 0
    assert distances([(0, 0, 1.05)], segments(made)).max() < 0.3


def test_the_refair_button_leaves_each_curve_its_own_options():
    wire(ELBOWS)
    first = make(preset="PIPE", width=0.2)
    wire(HELIX)
    second = make(preset="CABLE", width=0.1)
    choose(first, second)
    click("refair")
    assert [(recipe(each).preset, round(recipe(each).width, 3)) for each in (first, second)] == [
        ("PIPE", 0.2),
        ("CABLE", 0.1),
    ]
