"""The zip holds the product, and nothing else."""

import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def test_the_zip_holds_every_module_and_no_tests_docs_or_scripts(extension_zip):
    with zipfile.ZipFile(extension_zip) as archive:
        shipped = {name for name in archive.namelist() if not name.endswith("/")}
    modules = {
        file.relative_to(ROOT).as_posix()
        for package in ("addon", "solver")
        for file in (ROOT / package).rglob("*.py")
    }
    assert shipped == modules | {"__init__.py", "LICENSE", "blender_manifest.toml"}


def test_the_manifest_and_the_wheel_have_one_version():
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text(encoding="utf-8"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert manifest["version"] == project["version"]


def test_the_extension_stays_enabled_in_a_new_file(scene, extension):
    import bpy

    assert extension.__name__ in bpy.context.preferences.addons
    assert not scene.objects
