"""Meshes that the command writes, read back with Blender's importers."""

import re
import shutil
from pathlib import Path

import bpy
import numpy as np
import pytest
from scenery import surface

ROOT = Path(__file__).parents[3]
BEND = "x,y,z\n0,0,0\n5,0,0\n5,0,5\n"
FORK = "v 0 0 0\nv 10 1 0\nv 20 0 0\nv 30 -1 0\nv 40 0 0\nv 21 10 0\nv 18 20 0\nl 1 2 3 4 5\nl 3 6 7\n"
PIPE = ("--preset", "pipe", "--width", "0.4")


def read_back(name):
    """The file's one mesh in world space, with the vertices that glTF splits made one again."""
    import bmesh

    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    if name.endswith(".obj"):
        bpy.ops.wm.obj_import(filepath=name, forward_axis="Y", up_axis="Z")
    else:
        bpy.ops.import_scene.gltf(filepath=name)
    (obj,) = bpy.data.objects
    found = surface(obj)
    bmesh.ops.remove_doubles(found, verts=found.verts, dist=1e-5)
    return found


@pytest.mark.parametrize("name", ["pipe.obj", "pipe.gltf", "pipe.glb"])
def test_a_pipe_comes_back_watertight_in_its_place_with_its_uvs(convert, here, name):
    Path("bend.csv").write_text(BEND)
    outcome = convert("bend.csv", "-o", name, *PIPE, "--sides", "8", "--facet-angle", "15")
    assert (outcome.error, outcome.notes) == ("", [])
    assert {file.name for file in here.iterdir()} == {"bend.csv", name}
    pipe = read_back(name)
    assert sum(len(face.verts) - 2 for face in pipe.faces) == 2 * 70
    assert all(edge.is_contiguous for edge in pipe.edges)
    length, area = 10 - (2 - np.pi / 2) * 0.6, 2 * np.sqrt(2) * 0.2**2
    assert pipe.calc_volume(signed=True) == pytest.approx(area * length, rel=0.01)
    points = np.array([vertex.co for vertex in pipe.verts])
    np.testing.assert_allclose([points.min(0), points.max(0)], [(0, -0.2, -0.2), (5.2, 0.2, 5)], atol=1e-4)
    u = [loop[pipe.loops.layers.uv.active].uv.x for face in pipe.faces for loop in face.loops]
    assert np.ptp(u) == pytest.approx(length / (16 * 0.2 * np.sin(np.pi / 8)), rel=0.02)


def test_a_welded_fork_is_one_sheet_with_less_area(convert):
    Path("fork.obj").write_text(FORK)
    areas = []
    for name, flags in (("loose.obj", ()), ("welded.obj", ("--weld",))):
        assert not convert("fork.obj", "-o", name, "--preset", "road", "--width", "4", *flags).error
        road = read_back(name)
        areas.append(sum(face.calc_area() for face in road.faces))
    assert areas[0] - areas[1] == pytest.approx(4 * 2, rel=0.1)
    assert len(road.verts) - len(road.edges) + len(road.faces) == 1


def test_map_coordinates_keep_their_detail(convert):
    Path("far.csv").write_text("x,y,z\n500000,5000000,0\n500005,5000000,0\n500005,5000000,5\n")
    outcome = convert("far.csv", "-o", "far.obj", *PIPE)
    assert any("coordinates count from 500002, 5000000, 2" in note for note in outcome.notes)
    pipe = read_back("far.obj")
    assert np.ptp([vertex.co.y for vertex in pipe.verts]) == pytest.approx(0.4, abs=1e-4)


def test_the_manuals_command_works(convert, here):
    shutil.copytree(ROOT / "examples", here / "examples")
    (line,) = re.findall(
        r"^fair-curves (.*)$", (ROOT / "docs/meshes.md").read_text(encoding="utf-8"), re.MULTILINE
    )
    assert not convert(*line.split()).error
    assert Path("wires.glb").read_bytes().startswith(b"glTF")


def test_curves_with_no_body_are_refused(convert, helix):
    assert "--body" in convert("helix.csv", "-o", "bare.glb").error
    assert not Path("bare.glb").exists()


@pytest.mark.parametrize(
    ("flags", "words"),
    [(("-o", "a.json", "--weld"), "is for .obj"), (("-o", "a.obj", "--sides", "2"), "--sides")],
)
def test_wrong_flags_are_named(convert, helix, capsys, flags, words):
    with pytest.raises(SystemExit):
        convert("helix.csv", *flags)
    assert words in capsys.readouterr().err.splitlines()[-1]


def test_the_whole_command_writes_one_file_quietly(command, helix, here):
    done = command("helix.csv", "-o", "out", "--format", "gltf", "--preset", "cable", "--caps", "round", "-q")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert [file.name for file in (here / "out").iterdir()] == ["helix.gltf"]
