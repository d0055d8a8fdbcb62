"""The command as a process: what it writes, what it says, and how it ends."""

import json
import os
import shutil
import sys
from pathlib import Path

import bpy
import numpy as np
import pytest

EXAMPLE = Path(__file__).parents[3] / "examples" / "paths.csv"
on_posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


def files(folder="."):
    """All that is there, hidden or not."""
    return sorted(path.relative_to(folder).as_posix() for path in Path(folder).rglob("*"))


def test_example_becomes_a_blend_a_picture_and_a_report(command, scene):
    done = command(EXAMPLE, "-o", "new/a.blend", "--preview", "a.png", "--report", "a.json", "--strict")
    assert (done.returncode, done.stderr) == (0, "")
    assert "3 splines" in done.stdout
    assert files() == ["a.json", "a.png", "new", "new/a.blend"]

    bpy.ops.wm.open_mainfile(filepath="new/a.blend")
    (made,) = bpy.context.scene.objects
    assert [(len(s.bezier_points), s.use_cyclic_u) for s in made.data.splines] == [
        (31, False),
        (28, True),
        (16, True),
    ]
    pixels = np.array(bpy.data.images.load(str(Path("a.png").absolute())).pixels[:]).reshape(-1, 4)
    assert 0.01 < (np.ptp(pixels[:, :3], axis=1) > 0.2).mean() < 0.5  # coloured curves on a plain ground
    report = json.loads(Path("a.json").read_text())
    assert report["format"] == 1
    assert [curve["name"] for curve in report["files"][0]["curves"]] == ["tendril", "knot", "seam"]


@pytest.mark.usefixtures("scene")
def test_a_curve_that_is_to_stay_fair_does_so_when_its_file_is_opened(command, helix):
    assert command("helix.csv", "-o", "a.blend", "--keep-fair").returncode == 0
    bpy.ops.wm.open_mainfile(filepath="a.blend")
    points = bpy.data.objects["helix"].data.splines[0].bezier_points
    before = points[4].handle_right.copy()
    points[5].co.z += 0.5
    bpy.context.view_layer.update()
    assert (bpy.data.objects["helix"].data.splines[0].bezier_points[4].handle_right - before).length > 0.01


def test_bad_cell_is_named_and_nothing_is_written(command):
    Path("bad.csv").write_text("x,y,z\n0,0,0\n1,oops,0\n2,1,0\n")
    done = command("bad.csv", "-o", "new/a.blend", "--preview", "a.png", "--report", "a.json")
    assert done.returncode == 1
    assert done.stderr == "bad.csv: error: line 3, column 2 (y): 'oops' is not a number\n"
    assert files() == ["a.json", "bad.csv"]
    (entry,) = json.loads(Path("a.json").read_text())["files"]
    assert (entry["output"], entry["error"]) == (None, "line 3, column 2 (y): 'oops' is not a number")


def test_one_bad_file_does_not_stop_the_others_however_many_jobs(command, helix):
    Path("bad.csv").write_text("x,y\n0,0\n1,?\n")
    shutil.copy(EXAMPLE, "paths.csv")
    inputs = ("helix.csv", "bad.csv", "missing.csv", "paths.csv")
    for jobs in "13":
        done = command(*inputs, "-o", jobs, "--format", "json", "--jobs", jobs, "--report", f"{jobs}.json")
        assert done.returncode == 1
        assert "missing.csv: error: there is no such file" in done.stderr
        assert "2 of 4 files failed" in done.stderr
        assert "\r" not in done.stderr  # no bar, since this is no terminal
        assert files(jobs) == ["helix.json", "paths.json"]
        entries = json.loads(Path(f"{jobs}.json").read_text())["files"]
        assert [(entry["input"], bool(entry["error"])) for entry in entries] == list(
            zip(inputs, (False, True, True, False), strict=True)
        )
    assert all(Path("1", name).read_bytes() == Path("3", name).read_bytes() for name in files("1"))


def test_a_crash_fails_each_file_alone(installed, helix, capsys):
    shutil.copy("helix.csv", "other.csv")
    parsed = installed("addon.command.arguments").parse(
        ["helix.csv", "other.csv", "-o", "out"], "fair-curves"
    )
    assert installed("addon.command.run").run(parsed, [sys.executable, "-c", "exit('out of memory')"]) == 1
    assert capsys.readouterr().err.count("crashed (status 1): out of memory") == 2
    assert files() == ["helix.csv", "other.csv"]


def test_strict_gates_on_a_shape_fault(command):
    Path("step.txt").write_text("0 0\n1 0\n2 0\n3 0\n3.1 4\n4 4.1\n5 4.15\n6 4.17\n")
    assert command("step.txt", "-o", "kept.json", "--strict").returncode == 0
    lax = command("step.txt", "-o", "lax.json", "--no-preserve-shape", "--quiet")
    assert lax.returncode == 0
    done = command("step.txt", "-o", "lost.json", "--no-preserve-shape", "--strict", "--report", "why.json")
    assert done.returncode == 3
    faults = json.loads(Path("why.json").read_text())["files"][0]["faults"]
    assert faults[0].startswith("step, line ")
    assert f"fault: {faults[0]}" in done.stderr
    assert lax.stderr == done.stderr


def test_a_failed_run_replaces_the_last_report_if_forced(command, helix):
    words = "helix.csv", "-o", "a.json", "--report", "report.json"
    command(*words)
    Path("helix.csv").write_text("x,y\n0,0\n1,?\n")
    for force in ([], ["--force"]):
        assert command(*words, *force).returncode == 1
        assert bool(json.loads(Path("report.json").read_text())["files"][0]["error"]) == bool(force)


@pytest.mark.parametrize("existing", ["a.json", "a.png", "report.json"])
def test_existing_output_needs_force(command, helix, existing):
    Path(existing).write_text("precious")
    done = command("helix.csv", "-o", "a.json", "--preview", "a.png", "--report", "report.json")
    assert done.returncode == 1
    assert f"{existing} exists; --force" in done.stderr
    assert Path(existing).read_text() == "precious"
    assert files() == sorted({existing, "helix.csv", "report.json"})


def test_force_replaces_an_output_only_with_a_whole_one(command, helix):
    Path("a.svg").write_text("precious")
    assert (
        "--arc-tolerance must be"
        in command("helix.csv", "-o", "a.svg", "--arc-tolerance", "1e-12", "--force").stderr
    )
    assert Path("a.svg").read_text() == "precious"
    assert command("helix.csv", "-o", "a.svg", "--force", "--columns", "x,y").returncode == 0
    assert Path("a.svg").read_text().endswith("</svg>\n")


@on_posix
@pytest.mark.parametrize(
    "target",
    ["-o in.json", "-o link.json", "-o twin.json", "-o . --format json", "-o b.json --report in.json"],
)
def test_an_input_is_never_overwritten(command, target):
    Path("in.json").write_text("[[0, 0], [1, 1]]")
    Path("link.json").symlink_to("in.json")
    Path("twin.json").hardlink_to("in.json")
    done = command("in.json", *target.split(), "--force")
    assert done.returncode == 1
    assert "is an input" in done.stderr
    assert {Path(name).read_text() for name in files()} == {"[[0, 0], [1, 1]]"}


def test_output_under_a_file_is_refused(command, helix):
    done = command("helix.csv", "-o", "helix.csv/a.json")
    assert done.returncode == 1
    assert "cannot be written" in done.stderr


@on_posix
def test_progress_bar_on_a_terminal(start, helix):
    shutil.copy("helix.csv", "other.csv")
    screen, terminal = os.openpty()
    process = start("helix.csv", "other.csv", "-o", "out", "--format", "json", stderr=terminal)
    process.communicate()
    shown = os.read(screen, 10_000).decode()
    os.close(screen), os.close(terminal)
    assert all(f"] {done}/2" in shown for done in range(3))


@on_posix
def test_closed_pipe_loses_no_file(start, helix):
    shutil.copy("helix.csv", "other.csv")
    with start("helix.csv", "other.csv", "-o", "out", "--format", "json") as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 0)
    assert files("out") == ["helix.json", "other.json"]


def test_names_that_the_terminal_cannot_show(command, helix):
    shutil.copy("helix.csv", "Spirale ü (1).csv")
    done = command("Spirale ü (1).csv", "-o", "ü", "--format", "json", env={"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0
    assert json.loads(Path("ü/Spirale ü (1).json").read_text())["curves"][0]["name"] == "Spirale ü (1)"


def test_wrong_usage_and_help(command):
    assert command("a.csv").returncode == 2
    done = command("--help")
    assert done.returncode == 0
    assert "5,000,000 points" in " ".join(done.stdout.split())


def test_extension_registers_the_command_and_removes_it(installed, monkeypatch):
    """The wheel has no --command, so this checks what Blender is handed; the next test runs it."""
    batch, handed = installed("addon.command"), []
    register = bpy.utils.register_cli_command
    monkeypatch.setattr(
        bpy.utils, "register_cli_command", lambda *both: handed.append(both) or register(*both)
    )
    batch.unregister()
    batch.register()
    ((name, execute),) = handed
    assert (name, execute(["--version"]), execute([])) == ("fair_curves", 0, 2)


def test_command_in_a_blender_program(blender, helix):
    ours = "helix.csv", "missing.csv", "-o", "out", "--preview", "out", "-j", "2"
    assert blender("--command", "fair_curves", *ours) == 1
    assert files("out") == ["helix.blend", "helix.png"]
