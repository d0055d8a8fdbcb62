"""The tube that Bake Preview makes, and how it renders."""

import bpy
import numpy as np
import pytest

TURN = np.linspace(0, 2 * np.pi, 24, endpoint=False)
KNOT = np.stack([(2 + np.cos(3 * TURN)) * f(2 * TURN) for f in (np.cos, np.sin)] + [np.sin(3 * TURN)], 1)


def bake(**options):
    assert bpy.ops.fair_curves.bake_preview(**options) == {"FINISHED"}
    bpy.context.view_layer.update()
    return bpy.context.active_object


def rings(tube, sides=12):
    return np.array([tube.matrix_world @ vertex.co for vertex in tube.data.vertices]).reshape(-1, sides, 3)


@pytest.mark.parametrize("closed", [False, True])
def test_the_tube_is_watertight_and_faces_outward(curves, analyse, closed):
    import bmesh  # it exists only once bpy is loaded

    curve = curves.made(KNOT, closed)
    curve.scale, curve.location = (-1, 2, 1), (5, 0, 0)
    tube, solid = bake(radius=0.05), bmesh.new()
    assert not tube.data.validate()
    solid.from_mesh(tube.data)
    assert all(edge.is_contiguous for edge in solid.edges)
    assert solid.calc_volume(signed=True) == pytest.approx(
        3 * 0.05**2 * analyse(curve).figures.length, rel=0.01
    )
    np.testing.assert_allclose(rings(tube)[0].mean(0), KNOT[0] * (-1, 2, 1) + (5, 0, 0), atol=1e-5)


def test_a_closed_tube_has_no_pinch_at_its_seam(curves):
    curves.made(KNOT, closed=True)
    points = rings(bake(radius=0.1))
    spokes = points - points.mean(1, keepdims=True)
    waists = np.linalg.norm(spokes + np.roll(spokes, 1, 0), axis=-1) / 2
    np.testing.assert_allclose(waists, 0.1, rtol=1e-3)


def test_a_corner_keeps_the_thickness(curves):
    curves.drawn([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], closed=True, handles="VECTOR")
    corner = rings(bake(radius=0.01, sides=64), 64)[0]
    np.testing.assert_allclose(np.abs(corner).max(0), 0.01, rtol=0.01)


@pytest.mark.parametrize("engine", ["BLENDER_WORKBENCH", "CYCLES"])
@pytest.mark.parametrize(("hand", "colour"), [(1, "right"), (-1, "left"), (0, "flat")])
def test_the_colours_render(scene, curves, hands, tmp_path, engine, hand, colour):
    curves.drawn(curves.helix(hand), "NURBS")
    bake(radius=0.3)
    bpy.ops.object.camera_add(location=(0, 0, 12))
    scene.camera = bpy.context.active_object
    bpy.ops.object.light_add(type="SUN")
    bpy.context.active_object.data.energy = 3
    scene.render.engine, scene.render.resolution_percentage = engine, 5
    scene.cycles.samples, scene.cycles.use_denoising, scene.display.render_aa = 4, False, "OFF"
    scene.render.filepath, scene.view_settings.view_transform = str(tmp_path / "tube.png"), "Standard"
    bpy.ops.render.render(write_still=True)
    pixels = np.array(bpy.data.images.load(scene.render.filepath).pixels).reshape(-1, 4)
    assert hands(pixels, least=0.2) == {colour}


def test_the_tube_takes_the_mode_of_the_overlay(curves, settings, installed):
    palette = installed("addon.view.analysis.palette")
    curves.drawn(curves.helix(-1), "NURBS")
    settings.mode = "SIGN"
    colours = np.array([each.color_srgb[:3] for each in bake().data.color_attributes["Color"].data])
    assert np.abs(colours - palette.LEFT).max() < 0.005


def test_previews_share_a_material_and_can_leave_the_shading_alone(scene, curves):
    for hand in (1, -1):
        curves.drawn(curves.helix(hand))
        bake(show_colors=False)
    assert [material.users for material in bpy.data.materials] == [2]
    assert scene.display.shading.color_type == "MATERIAL"


def test_a_large_curve_gets_fewer_sides_unless_they_are_given(curves, installed, monkeypatch):
    monkeypatch.setattr(installed("addon.operators.products.bake_preview"), "MOST_VERTICES", 10)
    for options, sides in (({}, 3), ({"sides": 8}, 8)):
        curves.drawn(curves.helix())
        assert len(bake(**options).data.polygons[-1].vertices) == sides


def test_what_cannot_be_baked_is_refused(curves):
    with pytest.raises(RuntimeError, match="not a curve"):
        bake()
    curves.drawn(curves.helix(), "POLY")
    with pytest.raises(RuntimeError, match="Poly spline"):
        bake()
    assert not bpy.data.meshes
