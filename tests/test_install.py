"""What pip installs, from a wheel and from a git URL, works away from the checkout.

These tests fetch setuptools and numpy from pip's index.
"""

import importlib.metadata
import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
FIT_A_CIRCLE = """
import importlib.metadata, json, numpy as np
from fair_curves.solver import fit
t = np.arange(12) * np.pi / 6
length = fit(np.stack([np.cos(t), np.sin(t)], axis=1), closed=True).report.length
print(json.dumps([length, sorted(each.name for each in importlib.metadata.distributions())]))
"""


def run(*line, cwd, check=True):
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "GIT_"))
    }
    done = subprocess.run(line, cwd=cwd, env=environment, capture_output=True, text=True, check=False)
    assert not (check and done.returncode), done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


class Environment:
    """An empty virtual environment."""

    def __init__(self, folder):
        venv.create(folder, symlinks=os.name == "posix")
        self.folder, self._paths = folder, sysconfig.get_paths("venv", {"base": folder, "platbase": folder})

    def run(self, program, *arguments, check=True):
        return run(Path(self._paths["scripts"], program), *arguments, cwd=self.folder, check=check)

    def install(self, *arguments):
        pip = sys.executable, "-m", "pip", "--python", self.folder
        return run(*pip, "install", "--no-compile", *arguments, cwd=self.folder)

    def borrow_bpy(self):
        """Puts the packages of the running tests behind its own, which spares a download of Blender."""
        lent = importlib.metadata.distribution("bpy").locate_file("")
        Path(self._paths["purelib"], "borrowed.pth").write_text(f"{lent}\n")


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as it is now, committed in a folder whose name is not the package's."""
    folder = tmp_path_factory.mktemp("some-clone")
    for path in ROOT.iterdir():
        if path.is_file() and not path.name.startswith("."):
            shutil.copy(path, folder)
        elif path.name in ("addon", "solver", "tests", "scripts", "examples"):
            shutil.copytree(path, folder / path.name, ignore=shutil.ignore_patterns("__pycache__"))
    settings = "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"
    for words in (["init"], ["add", "."], ["commit", "--no-verify", "-m", "Copy"]):
        run("git", *settings, *words, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", repository, cwd=folder)
    (built,) = folder.glob("*.whl")
    return built


def test_the_wheel_holds_every_module_and_no_tests_or_scripts(wheel):
    with zipfile.ZipFile(wheel) as archive:
        shipped = {name for name in archive.namelist() if ".dist-info/" not in name}
    modules = [*ROOT.glob("addon/**/*.py"), *ROOT.glob("solver/**/*.py"), *ROOT.glob("__*__.py")]
    expected = {file.relative_to(ROOT).as_posix() for file in modules} | {"blender_manifest.toml"}
    assert shipped == {f"fair_curves/{name}" for name in expected}


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_numpy_alone_converts_text_files_and_the_blender_extra_all_others(
    request, repository, tmp_path, origin
):
    clone = repository.as_uri().replace("file://", "git+file://localhost")  # older pips insist on a host
    url = request.getfixturevalue("wheel").as_uri() if origin == "wheel" else clone
    environment = Environment(tmp_path)
    environment.install(f"fair-curves @ {url}")
    length, packages = json.loads(environment.run("python", "-c", FIT_A_CIRCLE).stdout)
    assert length == pytest.approx(6.2832, abs=1e-3)
    assert packages == ["fair-curves", "numpy"]

    for name in ("lap.csv", "path.gpx", "path.dxf", "circle.svg"):
        shutil.copy(ROOT / "tests" / "addon" / "files" / "cases" / name, tmp_path)
    environment.run("fair-curves", "lap.csv", "-o", "lap.json")
    assert len(json.loads((tmp_path / "lap.json").read_text())["curves"][0]["segments"]) == 7
    for form in ("csv", "svg"):
        environment.run("fair-curves", "lap.json", "path.dxf", "circle.svg", "-o", form, "--format", form)
        assert len(list((tmp_path / form).iterdir())) == 3

    arguments = shutil.copy(ROOT / "examples" / "wires.obj", tmp_path), "-o", "a.blend", "--preview", "a.png"
    refused = environment.run("fair-curves", *arguments, check=False)
    assert refused.returncode == 2
    assert 'pip install ".[blender]"' in refused.stderr
    mixed = environment.run(
        "fair-curves", "wires.obj", "path.gpx", "-o", ".", "--format", "json", check=False
    )
    assert (mixed.returncode, (tmp_path / "path.json").exists()) == (1, True)
    assert "wires.obj: error: reading .obj needs" in mixed.stderr
    assert "--scheme" in environment.run("fair-curves", "--help").stdout

    environment.borrow_bpy()
    assert "satisfied: bpy" in environment.install(f"fair-curves[blender] @ {url}").stdout
    assert "4 splines" in environment.run("fair-curves", *arguments).stdout
    assert (tmp_path / "a.blend").exists()
    main_job = shutil.copy(ROOT / "examples" / "paths.csv", tmp_path), "-o", "b.blend", "--preview", "b.png"
    assert "3 splines" in environment.run("fair-curves", *main_job).stdout
    assert "4 splines" in environment.run("python", "-m", "fair_curves", "a.blend", "-o", "a.json").stdout
