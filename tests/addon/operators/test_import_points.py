"""File > Import for point tables."""

from pathlib import Path
from types import SimpleNamespace

import bpy
import numpy as np
import pytest

pytestmark = pytest.mark.usefixtures("scene", "helix")


def import_points(name="helix.csv", **options):
    return bpy.ops.fair_curves.import_points(filepath=str(Path(name).absolute()), **options)


def in_world(obj, part="co"):
    return np.array([obj.matrix_world @ getattr(point, part) for point in obj.data.splines[0].bezier_points])


def test_gives_the_curve_that_the_command_gives(curves):
    (expected,) = curves("helix.csv", "--closed", "--slack", "0.5", "--up", "y", "--scale", "4")
    assert import_points(closed=True, slack=0.5, up="Y", scale=4) == {"FINISHED"}
    made = bpy.context.active_object
    assert (made.name, made.select_get(), made.data.splines[0].use_cyclic_u) == ("helix", True, True)
    np.testing.assert_allclose(in_world(made), expected["segments"][:, 0], atol=1e-5)
    np.testing.assert_allclose(in_world(made, "handle_right"), expected["segments"][:, 1], atol=1e-5)


def test_table_options_apply():
    Path("odd.txt").write_text("1,234\t2\t9\n3\t4\t9\n\n5\t1\t9\n0\t0\t9\n")
    import_points("odd.txt", columns="2,1", decimal="POINT", blank_lines="IGNORE")
    assert in_world(bpy.context.active_object).tolist() == [[2, 1234, 0], [4, 3, 0], [1, 5, 0], [0, 0, 0]]


def test_many_files_go_into_the_active_collection_and_a_bad_one_stops_none(scene, here):
    Path("bad.csv").write_text("x,y\n1,?\n")
    Path("line.xyz").write_text("0 0 0\n1 1 1\n")
    scene.collection.children.link(bpy.data.collections.new("Survey"))
    layer = bpy.context.view_layer
    layer.active_layer_collection = layer.layer_collection.children["Survey"]
    files = [{"name": name} for name in ("helix.csv", "bad.csv", "line.xyz")]
    bpy.ops.fair_curves.import_points(directory=str(here), files=files)
    assert [obj.name for obj in bpy.data.collections["Survey"].objects] == ["helix", "line"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n3,oops\n", r"bad.csv: line 3, column 2 \(y\): 'oops' is not a number"),
        ("x,y,y\n1,2,3\n5,6,7\n", "choose with Columns"),
        (None, "bad.csv: there is no such file"),
    ],
)
def test_bad_file_is_named_and_makes_nothing(text, message):
    if text:
        Path("bad.csv").write_text(text)
    with pytest.raises(RuntimeError, match=message) as raised:
        import_points("bad.csv")
    assert "Traceback" not in str(raised.value)
    assert (len(bpy.data.objects), len(bpy.data.curves)) == (0, 0)


def test_metres_follow_the_scenes_unit_scale(scene):
    Path("a.csv").write_text("lat,lon\n45,7\n45.001,7\n")
    scene.unit_settings.scale_length = 0.01
    import_points("a.csv")
    assert np.ptp(in_world(bpy.context.active_object)[:, 1]) == pytest.approx(11_113.2, abs=0.1)


def test_a_drawing_gives_an_object_for_each_shape():
    Path("a.svg").write_text('<svg><circle id="Rim" r="40"/><rect id="Box" width="3" height="2"/></svg>')
    import_points("a.svg")
    assert {obj.name for obj in bpy.context.selected_objects} == {"Rim", "Box"}
    assert np.ptp(in_world(bpy.data.objects["Rim"])[:, 0]) == pytest.approx(80)


@pytest.mark.parametrize("noise", [0, 0.02])
def test_the_rounding_can_be_given(curves, noise):
    t = np.arange(60) / 16
    np.savetxt("arc.txt", np.stack([np.cos(t), np.sin(t)], axis=1), "%.2f")
    inferred, given = (curves("arc.txt", *words)[0]["segments"] for words in ([], ["--noise", str(noise)]))
    assert np.abs(inferred - given).max() > 1e-4
    import_points("arc.txt", noise=noise)
    np.testing.assert_allclose(
        in_world(bpy.context.active_object, "handle_right")[:-1], given[:, 1], atol=1e-5
    )


def test_no_file():
    with pytest.raises(RuntimeError, match="No file"):
        bpy.ops.fair_curves.import_points()


def test_from_edit_mode_and_one_undo_removes_it(here):
    bpy.ops.mesh.primitive_plane_add(enter_editmode=True)
    bpy.ops.ed.undo_push()
    bpy.ops.fair_curves.import_points("EXEC_DEFAULT", True, filepath=str(here / "helix.csv"))
    assert (bpy.context.mode, [obj.name for obj in bpy.context.selected_objects]) == ("OBJECT", ["helix"])
    bpy.ops.ed.undo()
    assert [obj.name for obj in bpy.data.objects] == ["Plane"]


def test_is_in_the_import_menu(extension):
    entries = bpy.types.TOPBAR_MT_file_import.draw._draw_funcs
    assert sum(entry.__module__.startswith(extension.__name__) for entry in entries) == 1


class Layout:
    """Stands in for a panel, which needs a window, and records the properties that are put on it."""

    def __init__(self):
        self.shown = []

    def prop(self, owner, name, **_):
        getattr(owner, name)
        self.shown.append(name)

    def panel(self, *_, **__):
        return self, self

    def __getattr__(self, _):
        return lambda *_, **__: self


def test_the_panel_shows_the_options_for_tables(installed):
    properties = bpy.context.window_manager.operator_properties_last("fair_curves.import_points")
    values = {name: getattr(properties, name) for name in properties.bl_rna.properties.keys()}  # noqa: SIM118
    operator = SimpleNamespace(layout=Layout(), **values)
    installed("addon.operators.import_points").FAIR_CURVES_OT_import_points.draw(operator, bpy.context)
    assert {"scheme", "closed", "columns", "decimal", "scale"} <= set(operator.layout.shown)
    assert not {"keep_tangents", "use_modifiers"} & set(operator.layout.shown)
