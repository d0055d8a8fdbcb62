"""When the overlay comes and goes, and where its settings are kept. The tab is tested in the window tour."""

import bpy
import pytest


@pytest.fixture
def shows(draw):
    return lambda: bool(draw(wanted=False).any())


@pytest.fixture
def revealed(curves, shows):
    curve = curves.drawn(curves.uneven)
    assert not shows()
    bpy.ops.fair_curves.select_faults()
    assert shows()
    bpy.ops.object.mode_set(mode="OBJECT")
    return curve


def test_make_shows_it_and_refair_shows_the_new_shape(curves, draw, shows):
    curves.made(curves.helix())
    assert shows()
    bpy.context.object.select_set(False)
    curve = curves.drawn(curves.uneven)
    before = draw()
    for state in (False, True):
        curve.select_set(state)
        assert not shows()
    assert bpy.ops.fair_curves.refair() == {"FINISHED"}
    assert shows()
    assert (draw(wanted=False) != before).any()


def test_it_goes_for_good_when_the_selection_changes(revealed, shows):
    for state in (False, True):
        revealed.select_set(state)
        bpy.context.view_layer.update()
    assert not shows()


def test_it_does_not_spread_to_the_next_curve(revealed, curves, shows):
    curves.drawn(curves.helix())
    assert not shows()


def test_it_goes_with_an_undo(revealed, shows):
    bpy.ops.ed.undo_push()
    revealed.location.x = 0.1
    bpy.ops.ed.undo_push()
    assert shows()
    bpy.ops.ed.undo()
    assert bpy.context.selected_objects
    assert not shows()


def test_an_operator_does_not_switch_it_back_on(revealed, settings, shows):
    settings.show = False
    bpy.ops.fair_curves.select_faults()
    assert not shows()


def test_the_settings_are_the_preferences_and_outlive_the_file(settings, extension):
    preferences = bpy.context.preferences
    kept, preferences.is_dirty = preferences.addons[extension.__name__].preferences, False
    settings.show, settings.mode, settings.comb_density = False, "CURVATURE", 7
    assert (kept.show, kept.mode, kept.comb_density, preferences.is_dirty) == (False, "CURVATURE", 7, True)
    kept.width = 9
    bpy.ops.wm.read_homefile(use_empty=True)
    settings = bpy.context.window_manager.fair_curves_overlay
    assert (settings.show, settings.mode, settings.width) == (False, "CURVATURE", 9)
