"""What each release wrote still opens and acts as it did, and its manual's examples still run.

record.py and record_jobs.py wrote the files on Blender 4.2: 0.1.0/ with commit d4392b2, and 0.2.0/ with
bc455e6. They never change.
"""

import json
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
from record_jobs import CURVES, edit
from scenery import HELIX, assert_close, distances, evaluated, make, sample, segments, wire

ROOT = Path(__file__).resolve().parents[2]
RELEASES = [Path(__file__).parent / version for version in ("0.1.0", "0.2.0")]
MANUALS = [json.loads((release / "manual.json").read_text("utf-8")) for release in RELEASES]
EXAMPLES = list(dict.fromkeys(code for manual in MANUALS for code in manual["python"]))
LINES = dict.fromkeys(line for manual in MANUALS for code in manual["sh"] for line in code.splitlines())
COMMANDS = [line for line in LINES if line.startswith("fair-curves ")]


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture
def facts(release):
    return json.loads((release / "blender.json").read_text("utf-8"))


@pytest.fixture
def links(scene, release):
    bpy.ops.wm.open_mainfile(filepath=str(release / "links.blend"), load_ui=False)
    return {name: bpy.data.objects[f"{name} Curve"] for name in LINKS}


@pytest.fixture
def command(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return lambda *words: subprocess.run([sys.executable, "-m", "fair_curves", *words], check=True)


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


def test_links_open_with_their_curves_and_their_options(links, facts):
    for name, obj in links.items():
        assert_close(segments(obj), facts["saved"][name])
        link = obj.data.fair_curves_link
        assert (link.source.name, link.problem) == (name, "")
        assert_holds({key: getattr(link, key) for key in LINKS[name][1]}, LINKS[name][1], name)


def test_links_follow_as_they_did(links, facts):
    move_sources(bpy)
    assert not any(obj.data.fair_curves_link.problem for obj in links.values())
    stroke = links.pop("Stroke")
    for name, obj in links.items():
        assert_close(segments(obj), facts["moved"][name], 2e-5)
    # A fit within a tolerance promises a distance, and not its control points.
    tolerance, source = stroke.data.fair_curves_link.sized_tolerance, bpy.data.objects["Stroke"]
    points = np.array([source.matrix_world @ vertex.co for vertex in source.data.vertices])
    assert tolerance == pytest.approx(0.057)
    assert distances(points, segments(stroke)).max() <= tolerance
    assert len(segments(stroke)) <= len(facts["moved"]["Stroke"]) + 1


def test_the_records_of_the_curves_are_read(links, facts, installed):
    for name, obj in links.items():
        record = installed("addon.scene.record").read_record(obj.data)
        assert record.joint_counts.tolist() == [
            len(facts["saved"][name]) + (not obj.data.splines[0].use_cyclic_u)
        ]


@pytest.mark.usefixtures("scene")
def test_bodies_kept_curves_and_the_modifier_open_and_follow_as_they_did():
    bpy.ops.wm.open_mainfile(filepath=str(RELEASES[1] / "jobs.blend"), load_ui=False)
    facts = json.loads((RELEASES[1] / "jobs.json").read_text("utf-8"))

    def assert_shapes(wanted):
        for name in CURVES:
            # A body's tight segments may be split anew, so the shapes are compared, and not their points.
            found, old = segments(bpy.data.objects[name]), np.array(wanted[name])
            for one, other in ((found, old), (old, found)):
                assert distances(sample(one, 5).reshape(-1, 3), other).max() < 1e-4, name
        assert_close(evaluated(bpy.data.objects["Modified"])[::37], wanted["Modified"], 1e-4)

    assert_shapes(facts["saved"])
    edit(bpy)
    assert_shapes(facts["edited"])


@pytest.mark.parametrize("call", ["as typed", "as Blender wrote it out"])
@pytest.mark.usefixtures("scene")
def test_a_saved_call_makes_the_same_curve(call, facts):
    wire(HELIX)
    assert_close(segments(make(**CALL if call == "as typed" else facts["call"])), facts["called"])


def test_the_json_curves_are_read(command, release):
    shutil.copy(release / "curves.json", ".")
    command("curves.json", "-o", "again.json", "--scheme", "gc2", "--keep-tangents")
    old, new = (json.loads(Path(name).read_text("utf-8"))["curves"] for name in ("curves.json", "again.json"))
    for before, after in zip(old, new, strict=True):
        assert (after["name"], after["closed"]) == (before["name"], before["closed"])
        assert_close(np.array(after["segments"])[::2, 0], np.array(before["segments"])[:, 0], 1e-12)


def test_the_json_curves_and_the_report_keep_every_field(command, release):
    shutil.copy(release / "points.csv", ".")
    command("points.csv", "-o", "curves.json", "--report", "report.json")
    for name in ("curves.json", "report.json"):
        assert_holds(*(json.loads((folder / name).read_text("utf-8")) for folder in (Path(), release)))


@pytest.mark.parametrize("number", range(len(EXAMPLES)))
@pytest.mark.usefixtures("scene", "command")
def test_the_manuals_python_runs(number):
    Path("example.py").write_text(EXAMPLES[number], encoding="utf-8")
    runpy.run_path("example.py")  # each asserts what its page claimed


@pytest.mark.parametrize("line", COMMANDS)
def test_the_manuals_commands_run(command, line):
    words = shlex.split(line)[1:]
    command(*words)
    assert Path(words[words.index("-o") + 1]).exists()
