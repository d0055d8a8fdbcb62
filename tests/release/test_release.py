"""What release 0.1.0 wrote still opens and acts as it did, and its manual's examples still run.

record.py wrote the files in 0.1.0/, with commit d4392b2 on Blender 4.2. They never change.
"""

import json
import os
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import bpy
import numpy as np
import pytest
from record import CALL, LINKS, move_sources
from scenery import HELIX, assert_close, distances, make, segments, wire

ROOT = Path(__file__).resolve().parents[2]
RELEASE = Path(__file__).parent / "0.1.0"
FACTS, MANUAL = (json.loads((RELEASE / f"{name}.json").read_text("utf-8")) for name in ("blender", "manual"))
COMMANDS = [line for code in MANUAL["sh"] for line in code.splitlines() if line.startswith("fair-curves ")]


@pytest.fixture
def links(scene):
    bpy.ops.wm.open_mainfile(filepath=str(RELEASE / "links.blend"), load_ui=False)
    return {name: bpy.data.objects[f"{name} Curve"] for name in LINKS}


@pytest.fixture
def command(extension, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    environment = os.environ | {"PYTHONPATH": str(Path(extension.__file__).parents[1])}
    return lambda *words: subprocess.run(
        [sys.executable, "-m", "fair_curves", *words], env=environment, check=True
    )


def assert_holds(found, wanted, place="file"):
    """Every value of `wanted` is in `found`. Mappings may have gained keys."""
    if isinstance(wanted, dict):
        for key, value in wanted.items():
            assert_holds(found[key], value, f"{place}.{key}")
    elif isinstance(wanted, list):
        assert len(found) == len(wanted), place
        for index, pair in enumerate(zip(found, wanted, strict=True)):
            assert_holds(*pair, f"{place}[{index}]")
    else:
        assert found == (pytest.approx(wanted, abs=1e-6) if isinstance(wanted, float) else wanted), place


def test_links_open_with_their_curves_and_their_options(links):
    for name, obj in links.items():
        assert_close(segments(obj), FACTS["saved"][name])
        link = obj.data.fair_curves_link
        assert (link.source.name, link.problem) == (name, "")
        assert_holds({key: getattr(link, key) for key in LINKS[name][1]}, LINKS[name][1], name)


def test_links_follow_as_they_did(links):
    move_sources(bpy)
    assert not any(obj.data.fair_curves_link.problem for obj in links.values())
    stroke = links.pop("Stroke")
    for name, obj in links.items():
        assert_close(segments(obj), FACTS["moved"][name], 2e-5)
    # A fit within a tolerance promises a distance, and not its control points.
    tolerance, source = stroke.data.fair_curves_link.sized_tolerance, bpy.data.objects["Stroke"]
    points = np.array([source.matrix_world @ vertex.co for vertex in source.data.vertices])
    assert tolerance == pytest.approx(0.057)
    assert distances(points, segments(stroke)).max() <= tolerance
    assert len(segments(stroke)) <= len(FACTS["moved"]["Stroke"]) + 1


def test_the_records_of_the_curves_are_read(links, installed):
    for name, obj in links.items():
        record = installed("addon.scene.record").read_record(obj.data)
        assert record.joint_counts.tolist() == [
            len(FACTS["saved"][name]) + (not obj.data.splines[0].use_cyclic_u)
        ]


@pytest.mark.parametrize("call", [CALL, FACTS["call"]], ids=["as typed", "as Blender wrote it out"])
@pytest.mark.usefixtures("scene")
def test_a_saved_call_makes_the_same_curve(call):
    wire(HELIX)
    assert_close(segments(make(**call)), FACTS["called"])


def test_the_json_curves_are_read(command):
    command("curves.json", "-o", "again.json", "--scheme", "gc2", "--keep-tangents")
    old, new = (json.loads(Path(name).read_text("utf-8"))["curves"] for name in ("curves.json", "again.json"))
    for before, after in zip(old, new, strict=True):
        assert (after["name"], after["closed"]) == (before["name"], before["closed"])
        assert_close(np.array(after["segments"])[::2, 0], np.array(before["segments"])[:, 0], 1e-12)


def test_the_json_curves_and_the_report_keep_every_field(command):
    command("points.csv", "-o", "curves.json", "--report", "report.json", "--force")
    for name in ("curves.json", "report.json"):
        assert_holds(*(json.loads((folder / name).read_text("utf-8")) for folder in (Path(), RELEASE)))


@pytest.mark.parametrize("number", range(len(MANUAL["python"])))
@pytest.mark.usefixtures("scene", "command")
def test_the_manuals_python_runs(number):
    Path("example.py").write_text(MANUAL["python"][number], encoding="utf-8")
    runpy.run_path("example.py")  # each asserts what its page claimed


@pytest.mark.parametrize("line", COMMANDS)
def test_the_manuals_commands_run(command, line):
    words = shlex.split(line)[1:]
    command(*words, *["--force"] * ("report.json" in words))
    assert Path(words[words.index("-o") + 1]).exists()
