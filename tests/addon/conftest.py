"""Runs the installed zip's command line and its readers, in a scratch folder."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

LAUNCH = "from fair_curves.addon.command.cli import main; raise SystemExit(main())"  # as pip's script does


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PWD", str(tmp_path))  # as a shell would; Blender's USD exporter returns there
    return tmp_path


@pytest.fixture
def helix(here):
    """The points of helix.csv."""
    t = np.arange(12) * 0.7
    points = np.stack([np.cos(t), np.sin(t), t / 4], axis=1)
    np.savetxt("helix.csv", points, delimiter=",", header="x,y,z", comments="")
    return points


@pytest.fixture
def start(extension, here):
    """Starts the command in a process of its own."""
    environment = os.environ | {"PYTHONPATH": str(Path(extension.__file__).parents[1])}

    def start(*arguments, env=None, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        line = [sys.executable, "-c", LAUNCH, *arguments]
        return subprocess.Popen(line, env=environment | (env or {}), **options)

    return start


@pytest.fixture
def command(start):
    """Runs the command to its end, which must not be a traceback."""

    def command(*arguments, **options):
        process = start(*arguments, **options)
        out, err = process.communicate(timeout=300)
        assert "Traceback" not in out + err
        return subprocess.CompletedProcess(arguments, process.returncode, out, err)

    return command


@pytest.fixture
def blender(extension_zip, here, tmp_path_factory):
    """Runs the blender program, if there is one, with the zip installed. Gives its exit status."""
    if not shutil.which("blender"):
        pytest.skip("needs a blender program on the PATH")
    environment = os.environ | {"BLENDER_USER_RESOURCES": str(tmp_path_factory.mktemp("user"))}

    def blender(*arguments):
        return subprocess.run(["blender", *arguments], env=environment, check=False).returncode

    assert blender("--command", "extension", "install-file", "-r", "user_default", "-e", extension_zip) == 0
    return blender


@pytest.fixture
def convert(installed, scene, here):
    """Does in this process what a worker does for one input, which saves starting Blender each time."""

    def convert(*arguments):
        parsed = installed("addon.command.arguments").parse(arguments, "fair-curves")
        (job,) = parsed.jobs
        return installed("addon.command.convert").convert(job.source, job.output, job.preview, parsed.request)

    return convert


@pytest.fixture
def curves(convert):
    """The curves that an input gives as JSON, each with its segments and their starts as arrays."""

    def curves(*arguments):
        curves.outcome = convert(*arguments, "-o", "curves.json")
        assert not curves.outcome.error
        found = json.loads(Path("curves.json").read_text(encoding="utf-8"))["curves"]
        for curve in found:
            segments = curve["segments"] = np.array(curve["segments"])
            curve["joints"] = (
                segments[:, 0] if curve["closed"] else np.vstack([segments[:, 0], segments[-1, -1]])
            )
        return found

    return curves
