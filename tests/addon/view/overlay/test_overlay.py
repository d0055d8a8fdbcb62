"""The overlay's pixels, drawn off-screen by its own handlers."""

import bpy
import numpy as np
import pytest


def count_of(pixels, colour):
    return int((np.abs(pixels[..., :3] - colour).max(-1) < 0.03).sum())


@pytest.mark.parametrize("perspective", [False, True])
@pytest.mark.parametrize("kind", ["BEZIER", "NURBS", "made"])
@pytest.mark.parametrize(("hand", "colour"), [(1, "right"), (-1, "left"), (0, "flat")])
def test_each_hand_gets_its_colour(curves, settings, draw, hands, kind, hand, colour, perspective):
    settings.show_markers = False
    points = curves.helix(hand)
    curves.made(points) if kind == "made" else curves.drawn(points, kind)
    assert hands(draw(perspective=perspective), least=0.1) == {colour}


def test_mirroring_the_object_swaps_the_hand(curves, draw, hands):
    curve = curves.drawn(curves.helix(), "NURBS")
    assert hands(draw()) == {"right"}
    curve.scale.x = -1
    assert hands(draw()) == {"left"}


def test_a_fixed_range_sets_how_strong_the_colour_is(curves, settings, draw, hands, installed):
    curves.drawn(curves.helix(), "NURBS")
    settings.use_range, settings.range = True, 0.001
    assert count_of(draw(), installed("addon.view.analysis.palette").RIGHT) > 1000
    settings.range = 1000
    assert hands(draw()) == {"flat"}


@pytest.mark.parametrize(("mode", "colour"), [("SIGN", "LEFT"), ("AGREEMENT", "AGREES")])
def test_other_modes_paint_a_left_handed_helix(curves, settings, draw, installed, mode, colour):
    curves.made(curves.helix(-1))
    settings.mode = mode
    assert count_of(draw(), getattr(installed("addon.view.analysis.palette"), colour)) > 1000


def test_curvature_colours_a_circle_but_not_a_line(curves, settings, draw, hands):
    settings.mode = "CURVATURE"
    curves.made([(-3, 0, 0), (0, 0, 0), (3, 0, 0)])
    assert hands(draw()) == {"flat"}
    curves.made(curves.helix(0)[:12], closed=True)
    assert "flat" not in hands(draw())


def test_the_comb_stands_outside_a_circle_by_its_scale_and_density(curves, settings, draw):
    def radii():
        return np.hypot(*(np.argwhere(draw(tilt=0)[..., 3] > 0.1) - 159.5).T) / 40

    curves.made(curves.helix(0)[:12], closed=True)
    settings.show_comb = True
    usual = radii()
    assert usual.min() > 1.85
    settings.comb_density = 20
    assert len(radii()) < 0.8 * len(usual)
    settings.comb_scale = 2
    assert radii().max() - 2 == pytest.approx(2 * (usual.max() - 2), rel=0.1)


def test_markers_follow_their_switches(curves, settings, draw):
    def pink():
        red, green, blue = draw().T[:3]
        return ((red > 0.95) & (green < 0.3) & (blue > 0.3)).sum()

    curves.drawn(curves.uneven)
    assert pink() > 50
    settings.mark_wrong_turn = False
    assert pink() == 0
    settings.mark_wrong_turn, settings.show_markers = True, False
    assert pink() == 0


def test_the_ghost_shows_on_request(curves, settings, draw):
    def green():
        red, green, blue = draw().T[:3]
        return (green - np.maximum(red, blue) > 0.1).sum()

    curves.made(curves.uneven)
    settings.show_markers = False
    assert green() == 0
    settings.show_ghost = True
    assert green() > 100


def test_points_being_edited_are_left_uncovered(curves, draw):
    curves.made([(-3, 0, 0), (0, 0, 0), (3, 0, 0)])
    assert draw()[160, 160, 3] == 1
    bpy.ops.object.mode_set(mode="EDIT")
    assert draw()[160, 160, 3] == 0
    assert draw()[160, 180, 3] > 0.9


def test_the_legend_shows_all_three_colours_on_request(curves, settings, draw, hands, in_viewport):
    curves.made(curves.helix())
    with in_viewport():
        assert not bpy.context.space_data.show_region_ui
    assert hands(draw(legend=True)) == {"left", "flat", "right"}
    settings.show_legend = False
    assert not draw(legend=True).any()


@pytest.mark.parametrize(
    "hide",
    [
        lambda curve: curve.hide_set(True),
        lambda curve: curve.select_set(False),
        lambda curve: setattr(curve, "hide_viewport", True),
        lambda curve: setattr(bpy.context.space_data.overlay, "show_overlays", False),
        lambda curve: setattr(bpy.context.space_data, "show_object_viewport_curve", False),
        lambda curve: setattr(bpy.context.window_manager.fair_curves_overlay, "show", False),
        lambda curve: bpy.data.objects.remove(curve, do_unlink=True),
    ],
    ids=["hidden", "deselected", "disabled", "overlays off", "curves off", "switched off", "deleted"],
)
def test_nothing_is_drawn(curves, draw, in_viewport, hide):
    curve = curves.drawn(curves.helix())
    assert draw().any()
    with in_viewport():
        hide(curve)
    assert not draw().any()
    assert not draw(legend=True).any()


def test_local_view_shows_only_its_own_curves(curves, draw, hands, in_viewport):
    outside = curves.drawn(curves.helix(-1), "NURBS")
    outside.select_set(False)
    curves.drawn(curves.helix(), "NURBS")
    with in_viewport():
        bpy.ops.view3d.localview(frame_selected=False)
    outside.select_set(True)
    assert hands(draw()) == {"right"}


@pytest.mark.parametrize("kind", ["BEZIER", "NURBS"])
@pytest.mark.parametrize(
    "points",
    [[(0, 0, 0)], [(1, 1, 1)] * 5, [(0, 0, 0), (1, 0, 0)], [(0, 0, 0), (1, 0, 0), (1, 0, 0), (0, 0, 0)]],
    ids=["one point", "no length", "two points", "doubles back"],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_degenerate_curve_does_not_spoil_the_others(curves, settings, draw, hands, kind, points):
    curves.drawn(points, kind)
    settings.show_comb = settings.show_ghost = True
    for settings.mode in ("SIGN", "CURVATURE", "AGREEMENT", "TORSION"):
        draw()
    curves.drawn(curves.helix(), "NURBS")
    assert "right" in hands(draw())


@pytest.mark.parametrize("perspective", [False, True])
def test_what_other_objects_hide_is_dimmed_but_not_what_its_own_body_does(
    curves, settings, draw, perspective
):
    settings.show_on_bodies = True

    def strength(wall):
        return draw(tilt=0, perspective=perspective, wall=wall)[..., 3].sum() / clear

    curve, clear = curves.drawn(curves.uneven * (1, 1, 0)), 1
    clear = strength(None)
    assert strength(-1) == strength(0.01) == 1
    assert 0.05 < strength(0.5) < 0.3
    curve.data.bevel_depth = 0.5
    assert strength(0.5) == 1
    assert 0.05 < strength(3) < 0.3
    curve.show_in_front = True
    assert strength(3) == 1


def test_a_curve_with_a_body_shows_only_its_faults_until_asked(curves, settings, draw, hands):
    curves.drawn(curves.helix(-1), "NURBS").data.bevel_depth = 0.1
    assert not draw().any()
    assert not draw(legend=True).any()
    curves.drawn(curves.helix(), "NURBS")
    assert hands(draw()) == {"right"}
    settings.show_on_bodies = True
    assert hands(draw()) == {"left", "right"}


def test_a_bodys_faults_are_marked_and_named_without_the_colour_bar(curves, draw, hands):
    curves.drawn(curves.uneven).data.extrude = 0.1
    red, green, blue = draw().T[:3]
    assert ((red > 0.95) & (green < 0.3) & (blue > 0.3)).sum() > 50
    assert not (np.minimum(green, blue) > 0.95).any()  # the white dots of its bend jumps
    assert draw(legend=True).any()
    assert "left" not in hands(draw(legend=True))


@pytest.mark.parametrize(("teeth", "is_marked"), [(10, True), (100, False)])
def test_a_crowd_of_corners_is_counted_but_not_marked(curves, analyse, installed, teeth, is_marked):
    zigzag = curves.drawn([(k, k % 2, 0) for k in range(teeth + 2)], handles="VECTOR")
    style = installed("addon.view.overlay.settings").style_of(bpy.context, analyse(zigzag))
    layers = installed("addon.view.overlay.layers").build(analyse(zigzag), style)
    assert sum(len(places) for _, places in layers.markers) == teeth * is_marked
    assert layers.keys[0][1].startswith(f"{teeth} corners")
