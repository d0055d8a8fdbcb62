"""When the overlay is rebuilt, and when it is not."""

import bpy
import numpy as np
import pytest


@pytest.fixture
def helix(curves):
    return curves.drawn(curves.helix(), "NURBS")


def flip(curve):
    for point in curve.data.splines[0].points:
        point.co.z *= -1


def test_orbiting_recomputes_nothing(helix, draw, count_calls):
    reads, builds = (
        count_calls("addon.view.overlay.analysis_cache", "read"),
        count_calls("addon.view.overlay.layers", "build"),
    )
    assert not np.array_equal(draw(tilt=1), draw(tilt=0.5))
    draw(legend=True)
    assert (len(reads), len(builds)) == (1, 1)


def test_moving_something_else_rebuilds_nothing(scene, helix, draw, count_calls):
    scene.collection.objects.link(other := bpy.data.objects.new("Empty", None))
    builds = count_calls("addon.view.overlay.layers", "build")
    draw()
    other.location.x = 1
    draw()
    assert len(builds) == 1


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_it_follows_edits(helix, draw, hands, mode):
    bpy.ops.object.mode_set(mode=mode)
    assert hands(draw()) == {"right"}
    flip(helix)
    assert hands(draw()) == {"left"}


def test_it_follows_an_animated_shape_key(scene, helix, draw, hands):
    helix.shape_key_add()
    key = helix.shape_key_add()
    for point in key.data:
        point.co.z *= -1
    for frame, key.value in ((1, 0), (2, 1)):
        key.keyframe_insert("value", frame=frame)
    for frame, hand in ((1, "right"), (2, "left")):
        scene.frame_set(frame)
        assert hands(draw()) == {hand}


def test_it_follows_a_hook(scene, helix, draw, hands):
    scene.collection.objects.link(hand := bpy.data.objects.new("Hand", None))
    hook = helix.modifiers.new("Hook", "HOOK")
    hook.object = hand
    hook.vertex_indices_set(range(25))
    assert hands(draw()) == {"right"}
    hand.scale.z = -1
    assert hands(draw()) == {"left"}


def test_it_follows_a_live_link(curves, draw, hands):
    curves.made(curves.helix(), live=True)
    assert hands(draw(), least=0.1) == {"right"}
    bpy.data.objects["Path"].data.transform(np.diag([1, 1, -1, 1]).tolist())
    bpy.data.objects["Path"].data.update()
    assert hands(draw(), least=0.1) == {"left"}


def test_it_survives_undo_and_redo(helix, draw, hands):
    bpy.ops.ed.undo_push()
    flip(helix)
    assert hands(draw()) == {"left"}
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    assert hands(draw()) == {"right"}
    bpy.ops.ed.redo()
    assert hands(draw()) == {"left"}


def test_it_survives_opening_another_file(helix, draw, hands, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "right.blend"))
    flip(helix)
    assert hands(draw()) == {"left"}
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "right.blend"))
    assert hands(draw()) == {"right"}
    flip(bpy.data.objects["Drawn"])
    assert hands(draw()) == {"left"}


def test_a_large_curve_waits_for_a_pause(helix, draw, hands, installed, monkeypatch, count_calls):
    watch = installed("addon.view.overlay.analysis_cache")
    monkeypatch.setattr(watch, "MOST_FOLLOWED", 10)
    monkeypatch.setattr(watch, "PAUSE", 1e6)
    assert hands(draw()) == {"right"}
    reads = count_calls("addon.view.overlay.analysis_cache", "read")
    flip(helix)
    assert not draw().any()
    assert not reads
    assert bpy.app.timers.is_registered(watch.redraw)
    monkeypatch.setattr(watch, "PAUSE", 0)
    assert hands(draw()) == {"left"}


def test_markers_of_a_long_curve_wait_for_a_pause(curves, draw, settings, installed, monkeypatch):
    watch, curve = installed("addon.view.overlay.analysis_cache"), curves.drawn(curves.uneven)
    monkeypatch.setattr(watch, "MOST_CHECKED", 5)
    monkeypatch.setattr(watch, "PAUSE", 1e6)
    draw()
    curve.location.x = 0.1
    during = draw()
    monkeypatch.setattr(watch, "PAUSE", 0)
    assert not np.array_equal(draw(), during)
    settings.show_markers = False
    assert np.array_equal(draw(), during)


def test_disabling_leaves_no_handler(extension, helix, draw, installed, monkeypatch, count_calls):
    def handlers():
        lists = (each for each in bpy.app.handlers if isinstance(each, list))
        return [each for own in lists for each in own if each.__module__.startswith(extension.__name__)]

    removed, remove = [], bpy.types.SpaceView3D.draw_handler_remove
    spy = staticmethod(lambda *given: removed.append(remove(*given)))
    monkeypatch.setattr(bpy.types.SpaceView3D, "draw_handler_remove", spy)
    redraw = installed("addon.view.overlay.analysis_cache").redraw
    bpy.app.timers.register(redraw)
    assert draw().any()
    assert handlers()
    bpy.ops.preferences.addon_disable(module=extension.__name__)
    try:
        assert not handlers()
        assert len(removed) == 3
        assert not bpy.app.timers.is_registered(redraw)
        assert not hasattr(bpy.context.window_manager, "fair_curves_overlay")
    finally:
        bpy.ops.preferences.addon_enable(module=extension.__name__)
    assert draw().any()
