"""The example files, the example script, and the flags in the manual."""

import re
import runpy
import shutil
import sys
from pathlib import Path

import bpy
import pytest

ROOT = Path(__file__).parents[3]
SCRIPT = ROOT / "scripts" / "batch_example.py"
MANUAL = (ROOT / "docs" / "batch.md").read_text(encoding="utf-8")


@pytest.fixture(autouse=True)
def examples(here):
    shutil.copytree(ROOT / "examples", here / "examples")


def test_the_manual_names_every_flag_and_no_other(command):
    flags = re.compile(r"(?<![\w-])--(?:no-)?([a-z][a-z-]+)")
    blenders = {"command", "background", "python", "python-exit-code", "factory-startup"}
    assert set(flags.findall(MANUAL)) - blenders == set(
        flags.findall(command("--help", env={"COLUMNS": "999"}).stdout)
    )


def assert_cables(file):
    bpy.ops.wm.open_mainfile(filepath=str(Path(file).absolute()))
    made = [(obj.data.bevel_depth, [s.use_cyclic_u for s in obj.data.splines]) for obj in bpy.data.objects]
    assert made == [(0.125, [False] * 3), (0.125, [True])]


@pytest.mark.usefixtures("scene")
def test_example_script(monkeypatch):
    shutil.copy("examples/wires.obj", "more.obj")
    ours = "examples/wires.obj", "more.obj", "-o", "out", "--radius", "0.125"
    monkeypatch.setattr(sys, "argv", ["blender", "--background", "--python", str(SCRIPT), "--", *ours])
    runpy.run_path(str(SCRIPT), run_name="__main__")
    assert_cables("out/wires.blend")
    assert_cables("out/more.blend")


def test_example_script_in_a_blender_program(blender):
    theirs = "--background", "--python-exit-code", "1", "--python", SCRIPT, "--"
    assert blender(*theirs, "examples/wires.obj", "-o", "out", "--radius", "0.125") == 0
    assert Path("out/wires.blend").exists()
    assert blender(*theirs, "missing.obj", "-o", "out") == 1
