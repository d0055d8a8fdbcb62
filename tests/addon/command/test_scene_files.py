""".blend and mesh files in, and .blend files out."""

import os
import re
import sys
from pathlib import Path

import bpy
import numpy as np
import pytest

ANGLES = np.arange(8) * np.pi / 4
RIM = np.stack([np.cos(ANGLES) + 1, 2 * np.sin(ANGLES) + 5, 0.3 * np.cos(2 * ANGLES) + 9], axis=1)
RIM_Y_UP = RIM[:, [0, 2, 1]] * [1, 1, -1]


def add(name, collection=None, faces=False):
    """The rim as a chain of loose edges, or as the boundary of a fan."""
    mesh = bpy.data.meshes.new(name)
    if faces:
        mesh.from_pydata([*RIM, RIM.mean(axis=0)], [], [(i, (i + 1) % 8, 8) for i in range(8)])
    else:
        mesh.from_pydata(RIM, [(i, i + 1) for i in range(7)], [])
    obj = bpy.data.objects.new(name, mesh)
    (collection or bpy.context.scene.collection).objects.link(obj)
    return obj


def save():
    bpy.ops.wm.save_as_mainfile(filepath=str(Path("in.blend").absolute()), copy=True)


def assert_same_points(found, expected):
    """In any order, since an importer may renumber them."""
    assert len(found) == len(expected)
    assert np.linalg.norm(found[:, None] - expected, axis=2).min(axis=0).max() < 1e-4


@pytest.fixture
def workshop(scene, here):
    wires, spare = bpy.data.collections.new("Wires"), bpy.data.collections.new("Spare")
    scene.collection.children.link(wires)
    wires.children.link(spare)
    add("Cable.001", wires)
    add("Cable.002").vertex_groups.new(name="Tip").add([4, 5, 6, 7], 1, "REPLACE")
    add("Rope [old]", spare).location = (0, 0, 100)
    bpy.context.view_layer.layer_collection.children["Wires"].children["Spare"].exclude = True
    bpy.ops.mesh.primitive_cube_add()
    bpy.ops.object.camera_add()
    save()


@pytest.mark.parametrize(
    ("words", "names"),
    [
        ([], ["Cable.001", "Cable.002"]),
        (["--objects", "*2"], ["Cable.002"]),
        (["--objects", "Rope [old]"], ["Rope [old]"]),
        (["--objects", "R*, Cable.001"], ["Cable.001", "Rope [old]"]),
        (["--collection", "Wires"], ["Cable.001", "Rope [old]"]),
        (["--collection", "Wires", "--objects", "C*"], ["Cable.001"]),
        (["--vertex-group", "Tip"], ["Cable.002"]),
    ],
)
def test_objects_are_chosen(workshop, curves, words, names):
    assert [curve["name"] for curve in curves("in.blend", *words)] == names


def test_what_is_read_of_the_chosen_objects(workshop, curves):
    assert_same_points(curves("in.blend", "--vertex-group", "Tip")[0]["joints"], RIM[4:])
    assert_same_points(curves("in.blend", "--collection", "Spare")[0]["joints"], np.add(RIM, [0, 0, 100]))
    curves("in.blend")
    assert curves.outcome.notes[0].startswith("left out Cube: ")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--objects Hose*", r"no object matches 'Hose\*'; there are .*Cable.001"),
        ("--collection Pipes", "no collection 'Pipes'; there are Spare, Wires"),
        ("--vertex-group Root", "vertex group 'Root'"),
        ("--objects Cube", "Cube: .*no loose edges"),
        ("--objects Camera", "no visible mesh, curve"),
    ],
)
def test_choosing_nothing_is_an_error(workshop, convert, words, message):
    assert re.search(message, convert("in.blend", "-o", "a.json", *words.split()).error)


def test_world_space_and_modifiers(scene, curves):
    child, parent = add("Child"), bpy.data.objects.new("Parent", None)
    scene.collection.objects.link(parent)
    child.parent, parent.scale, child.location = parent, (-1, 2, 3), (1, 0, 0)
    child.modifiers.new("Twice", "ARRAY").relative_offset_displace = (2, 0, 0)
    save()
    (curve,) = curves("in.blend")
    assert_same_points(curve["joints"], np.add(RIM, [1, 0, 0]) * [-1, 2, 3])
    assert len(curves("in.blend", "--use-modifiers")) == 2


def test_file_saved_in_edit_mode_gives_all_its_paths(scene, curves):
    bpy.context.view_layer.objects.active = add("Edited")
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    save()
    assert_same_points(curves("in.blend")[0]["joints"], RIM)


def test_scripts_in_a_blend_never_run(scene, convert, here, monkeypatch):
    """Even where the user's preferences allow them."""
    touch = f"open({str(here / 'ran')!r}, 'w').close()"
    text = bpy.data.texts.new("startup.py")
    text.write(touch)
    text.use_module = True
    add("Driven").driver_add("location", 0).driver.expression = f"{touch} or 1"
    save()
    (here / "ran").unlink(missing_ok=True)
    monkeypatch.setattr(bpy.context.preferences.filepaths, "use_scripts_auto_execute", True)
    assert not convert("in.blend", "-o", "a.json", "--use-modifiers").error
    assert not (here / "ran").exists()
    bpy.ops.wm.open_mainfile(filepath=str(here / "in.blend"), use_scripts=True)
    assert (here / "ran").exists(), "the file's scripts do nothing, so this test proves nothing"


EXPORTS = {
    "obj": ("wm.obj_export", RIM_Y_UP),
    "ply": ("wm.ply_export", RIM),
    "stl": ("wm.stl_export", RIM),
    "glb": ("export_scene.gltf", RIM_Y_UP),
    "fbx": ("export_scene.fbx", RIM_Y_UP),
    "abc": ("wm.alembic_export", RIM_Y_UP),
    "usdc": ("wm.usd_export", RIM),
    "usdz": ("wm.usd_export", RIM),
}


def export(operator, name):
    add("Fan", faces=True)
    category, function = operator.split(".")
    getattr(getattr(bpy.ops, category), function)(filepath=str(Path(name).absolute()))
    return Path(name)


@pytest.mark.parametrize("suffix", EXPORTS)
def test_mesh_formats_keep_the_files_axes(curves, suffix):
    operator, in_the_file = EXPORTS[suffix]
    (curve,) = curves(export(operator, f"fan.{suffix}").name)
    assert curve["closed"]
    assert_same_points(curve["joints"], in_the_file)


def test_usd_keeps_its_coordinates_whatever_is_up(curves):
    file = export("wm.usd_export", "fan.usda")
    file.write_text(file.read_text().replace('upAxis = "Z"', 'upAxis = "Y"'))
    assert_same_points(curves(file.name)[0]["joints"], RIM)


@pytest.mark.parametrize(("up", "encoding"), [("X", "utf-8"), ("Y", "utf-8"), ("Z", "utf-16")])
def test_collada_keeps_its_coordinates_whatever_is_up(curves, convert, up, encoding):
    if "collada_export" not in dir(bpy.ops.wm):
        Path("fan.dae").write_text("<COLLADA/>")
        assert "this Blender cannot read .dae" in convert("fan.dae", "-o", "a.json").error
        return
    file = export("wm.collada_export", "fan.dae")
    file.write_text(file.read_text().replace("Z_UP", f"{up}_UP").replace("utf-8", encoding), encoding)
    assert_same_points(curves(file.name)[0]["joints"], RIM)


def test_damaged_files_each_get_one_line(command):
    names = [f"bad.{suffix}" for suffix in ("blend", *EXPORTS, "svg")]
    for name in names:
        Path(name).write_text("not what the name says")
    done = command(*names, "-o", "out")
    assert done.returncode == 1
    assert [line.partition(": error: ")[0] for line in done.stderr.splitlines()[:-1]] == names
    assert "bad.usdc: error: Blender imported nothing" in done.stderr
    assert not Path("out").exists()


def test_blend_past_the_size_limit_is_not_opened(convert, installed):
    with Path("huge.blend").open("wb") as huge:
        huge.truncate(installed("addon.files.limits").MAX_SCENE_BYTES + 1)
    assert "over the limit of 4,096 MiB" in convert("huge.blend", "-o", "a.json").error


@pytest.mark.parametrize("kind", ["BEZIER", "NURBS"])
def test_blend_output_holds_one_curve_for_each_object(workshop, convert, curves, here, kind):
    before = Path("in.blend").read_bytes()
    assert not convert("in.blend", "-o", "out.blend", "--output", kind).error
    bpy.ops.wm.open_mainfile(filepath=str(here / "out.blend"))
    made = {obj.name: [spline.type for spline in obj.data.splines] for obj in bpy.context.scene.objects}
    assert made == {"Cable.001": [kind], "Cable.002": [kind]}
    assert_same_points(curves("out.blend")[0]["joints"], RIM)
    assert Path("in.blend").read_bytes() == before


def test_the_summary_of_many_objects_keeps_the_deviation(workshop, convert):
    summary = convert("in.blend", "-o", "a.blend", "--scheme", "ph", "--output", "bezier").summary
    assert summary.startswith("2 splines (as Bézier, deviation ")


def test_map_coordinates_survive_a_blend(convert, curves):
    points = np.add(RIM, [500_000, 5_400_000, 0])
    np.savetxt("survey.xyz", points)
    assert not convert("survey.xyz", "-o", "out.blend").error
    assert_same_points(curves("out.blend")[0]["joints"], points)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have only Unicode file names")
@pytest.mark.parametrize(("suffix", "text"), [("txt", "0 0\n1 1\n"), ("obj", "v 0 0 0\nv 1 1 0\nl 1 2\n")])
def test_file_named_in_a_legacy_code_page(convert, suffix, text):
    stem = os.fsdecode("café".encode("cp1252"))
    Path(f"{stem}.{suffix}").write_text(text)
    assert not convert(f"{stem}.{suffix}", "-o", f"{stem}.blend").error
    assert [obj.name for obj in bpy.data.objects] == ["café"]
    assert Path(f"{stem}.blend").exists()


def test_a_unit_scale_is_said_and_goes_with_the_curves(scene, convert, curves, here):
    scene.unit_settings.scale_length, scene.unit_settings.length_unit = 0.001, "MILLIMETERS"
    add("Small")
    save()
    assert_same_points(curves("in.blend")[0]["joints"], RIM)
    assert "--scale 0.001 gives metres" in curves.outcome.notes[0]
    for words, unit in (([], 0.001), (["--scale", "0.001"], 1)):
        convert("in.blend", "-o", "out.blend", *words)
        bpy.ops.wm.open_mainfile(filepath=str(here / "out.blend"))
        assert bpy.context.scene.unit_settings.scale_length == pytest.approx(unit)
