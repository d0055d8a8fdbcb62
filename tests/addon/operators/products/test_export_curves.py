"""File > Export: any curve, as it is, at true size."""

from pathlib import Path

import bpy
import ezdxf
import numpy as np
import pytest
from drawing_judges import apart, dxf_lines, farthest, size_of, svg_lines
from scenery import HELIX, choose, curve, hair, make, refused, text, wire

pytestmark = pytest.mark.usefixtures("scene", "here")
TAG = str(Path(__file__).parents[2] / "files" / "cases" / "tag_mm.svg")


def export(name, **options):
    assert bpy.ops.fair_curves.export_curves(filepath=str(Path(name).absolute()), **options) == {"FINISHED"}
    return name


def as_blender_draws(obj):
    """A polyline for each edge of the mesh that Blender makes of it."""
    obj.data.resolution_u = 100
    mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh()
    points = np.array([obj.matrix_world @ vertex.co for vertex in mesh.vertices])
    return list(points[[edge.vertices[:] for edge in mesh.edges]])


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize(
    ("kind", "settings", "entity"),
    [
        ("POLY", {}, "POLYLINE"),
        ("BEZIER", {}, "SPLINE"),
        ("NURBS", {"order_u": 3}, "SPLINE"),
        ("NURBS", {"order_u": 5, "use_endpoint_u": True}, "SPLINE"),
    ],
)
def test_any_spline_goes_out_as_blender_draws_it(kind, settings, entity, closed):
    obj = curve(HELIX, kind=kind, closed=closed)
    (spline,) = obj.data.splines
    for name, value in settings.items():
        setattr(spline, name, value)
    for index, point in enumerate(spline.points):
        point.co.w = 1 + index % 3
    for point in spline.bezier_points:
        point.handle_left_type = point.handle_right_type = "AUTO"
    obj.location, obj.rotation_euler, obj.scale = (1, 2, 3), (0.3, 0.2, 0.1), (2, -1, 0.5)
    document, lines = dxf_lines(export("a.dxf"))
    assert [each.dxftype() for each in document.modelspace()] == [entity]
    assert apart(lines, as_blender_draws(obj)) < 2e-4 * size_of(lines)


@pytest.mark.parametrize("kind", ["bezier", "nurbs"])
def test_a_circle_is_one(kind):
    getattr(bpy.ops.curve, f"primitive_{kind}_circle_add")(location=(1, 2, 3), rotation=(1, 0, 0.5))
    drawn = as_blender_draws(bpy.context.object)
    document, lines = dxf_lines(export("a.dxf"))
    (entity,) = document.modelspace()
    is_round = np.ptp(np.linalg.norm(np.concatenate(drawn) - (1, 2, 3), axis=1)) < 1e-3
    assert entity.dxftype() == ("CIRCLE" if is_round else "SPLINE")
    assert apart(lines, drawn) < 5e-4


@pytest.mark.parametrize(
    ("system", "scale", "shown", "metres"),
    [("METRIC", 0.01, "MILLIMETERS", 0.01), ("IMPERIAL", 1, "INCHES", 1), ("NONE", 5, None, 1)],
)
def test_the_size_follows_the_scenes_units(scene, system, scale, shown, metres):
    units = scene.unit_settings
    units.system, units.scale_length = system, scale
    if shown:
        units.length_unit = shown
    curve([(0, 0, 0), (3, 4, 0)], kind="POLY")
    document, lines = dxf_lines(export("a.dxf"))
    assert (document.units, document.modelspace()[0].dxftype()) == (
        {"MILLIMETERS": 4, "INCHES": 1, None: 6}[shown],
        "LINE",
    )
    for found in (lines, svg_lines(export("a.svg"))):
        np.testing.assert_allclose(np.ptp(found[0], axis=0), np.multiply((3, 4, 0), metres), rtol=1e-5)


@pytest.mark.parametrize(
    "how", ["as it is", "scaled on import", "scaled by hand", "in a scene of millimetres"]
)
def test_an_imported_drawing_goes_out_at_its_own_size(scene, how):
    scene.unit_settings.scale_length = 0.001 if "scene" in how else 1
    bpy.ops.fair_curves.import_points(filepath=TAG, scale=0.001 if "import" in how else 1)
    for obj in bpy.context.selected_objects if "hand" in how else ():
        obj.scale = [0.001] * 3
    np.testing.assert_allclose(np.ptp(svg_lines(export("a.svg"))[0], axis=0), (0.08, 0.03, 0), atol=1e-6)


def test_an_imported_drawing_stays_as_drawn_when_it_gets_a_body():
    bpy.ops.fair_curves.import_points(filepath=TAG)
    choose(obj := bpy.data.objects["tag_mm"])
    before = svg_lines(export("a.svg"))
    obj.data.fair_curves_recipe.body = "FILL"
    bpy.context.view_layer.update()
    assert obj.data.dimensions == "2D"
    assert apart(svg_lines(export("a.svg")), before) < 1e-7
    assert size_of(svg_lines(export("a.svg", use_drawing_units=False))) == pytest.approx(80, rel=1e-5)


def test_text_keeps_its_holes():
    text("B8").name = "<Sign> & co"
    assert len(svg_lines(export("a.svg"))) >= 6
    written = Path("a.svg").read_text("utf-8")
    assert (written.count("<path"), written.count("<title>&lt;Sign&gt; &amp; co</title>")) == (1, 1)


def test_hair_goes_through_its_points():
    hair(HELIX)
    _, lines = dxf_lines(export("a.dxf"))
    np.testing.assert_allclose(lines[0][::201], HELIX[:-1], atol=1e-6)


def test_an_imported_nurbs_keeps_the_shape_of_its_own_knots():
    vertices = "".join(f"v {x} {y} {z}\n" for x, y, z in HELIX[:6])
    Path("a.obj").write_text(
        f"{vertices}cstype bspline\ndeg 3\ncurv 0 1 1 2 3 4 5 6\nparm u 0 0 0 0 .1 .2 1 1 1 1\nend\n"
    )
    bpy.ops.wm.obj_import(filepath=str(Path("a.obj").absolute()))
    _, lines = dxf_lines(export("a.dxf"))
    assert apart(lines, as_blender_draws(bpy.context.object)) < 5e-4 * size_of(lines)
    assert (len(bpy.data.objects), len(bpy.data.curves)) == (1, 1)


def test_a_shape_key_counts():
    obj = curve([(0, 0, 0), (1, 0, 0)], kind="POLY")
    obj.shape_key_add()
    key = obj.shape_key_add()
    key.data[1].co, key.value = (3, 0, 0), 0.5
    assert size_of(dxf_lines(export("a.dxf"))[1]) == pytest.approx(2)


def test_only_selected_curves_go_out_and_arcs_are_within_their_tolerance():
    source = wire(HELIX * (1, 1, 0) + np.outer(np.arange(len(HELIX)), (0.3, 0, 0)))
    made = make()
    curve(HELIX, name="Other")
    choose(source, made)
    document, lines = dxf_lines(export("a.dxf", arcs=True, arc_tolerance=0.002))
    assert {(each.dxftype(), each.dxf.layer) for each in document.modelspace()} == {("ARC", made.name)}
    assert 0.001 < apart(lines, as_blender_draws(made)) < 0.0021


def test_a_refusal_leaves_the_old_file_whole():
    obj = curve([(0, 0, 0), (1, 0, 0)], kind="POLY")
    before = Path(export("a.svg")).read_bytes()
    obj.data.splines[0].points[1].co.x = np.nan
    refused(bpy.ops.fair_curves.export_curves, "not a finite number", filepath=str(Path("a.svg").absolute()))
    refused(bpy.ops.fair_curves.export_curves, "must end in .svg or .dxf", filepath="a.pdf")
    assert [(each.name, each.read_bytes()) for each in Path().iterdir()] == [("a.svg", before)]


def test_the_command_writes_a_blends_curves_as_they_are(convert, scene):
    scene.unit_settings.scale_length = 0.01
    obj = curve(HELIX, kind="NURBS")
    for point in obj.data.splines[0].points:
        point.co.w = 1
    _, wanted = dxf_lines(export("a.dxf"))
    bpy.ops.wm.save_as_mainfile(filepath=str(Path("a.blend").absolute()), copy=True)
    assert not convert("a.blend", "-o", "b.dxf").error
    np.testing.assert_allclose(dxf_lines("b.dxf")[1], wanted, atol=1e-12)
    assert ezdxf.readfile("b.dxf").units == ezdxf.units.CM
    assert not convert("a.blend", "-o", "c.dxf", "--preset", "as-drawn", "--closed").error
    assert farthest(wanted, dxf_lines("c.dxf")[1]) < 1e-4 * size_of(wanted)


def test_a_curve_made_from_a_drawing_goes_out_at_the_drawings_size():
    bpy.ops.fair_curves.import_points(filepath=TAG)
    choose(bpy.data.objects["tag_mm"])
    make(preset="OUTLINE")
    assert size_of(svg_lines(export("a.svg"))) == pytest.approx(0.08, rel=1e-4)


def test_a_nurbs_made_as_drawn_keeps_its_shape():
    bpy.ops.curve.primitive_nurbs_curve_add(location=(1, 2, 3))
    _, before = dxf_lines(export("a.dxf"))
    make(preset="AS_DRAWN")
    assert apart(dxf_lines(export("b.dxf"))[1], before) < 1e-5
