"""The zip holds the product and nothing else, and meets the rules of Blender's Extensions site."""

import ast
import re
import runpy
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parent.parent


def test_the_zip_holds_every_module_and_the_manual_and_no_tests_or_scripts(extension_zip):
    with zipfile.ZipFile(extension_zip) as archive:
        shipped = {name for name in archive.namelist() if not name.endswith("/")}
    modules = {
        file.relative_to(ROOT).as_posix()
        for package in ("addon", "solver")
        for file in (ROOT / package).rglob("*.py")
    }
    manual = {file.relative_to(ROOT).as_posix() for file in ROOT.glob("docs/**/*.*")}
    assert shipped == modules | manual | {"__init__.py", "README.md", "LICENSE", "blender_manifest.toml"}


def test_the_manifest_and_the_wheel_have_one_version():
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text(encoding="utf-8"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert manifest["version"] == project["version"]


def test_the_extension_stays_enabled_in_a_new_file(scene, extension):
    import bpy

    assert extension.__name__ in bpy.context.preferences.addons
    assert not scene.objects


@pytest.fixture(scope="module")
def shipped(extension_zip):
    """The text of each file in the zip, but for the manual."""
    with zipfile.ZipFile(extension_zip) as archive:
        return {
            name: archive.read(name).decode()
            for name in archive.namelist()
            if not re.match("docs/|.*/$", name)
        }


def test_the_manifest_has_the_licence_the_name_and_the_permissions_that_the_site_asks_for(shipped):
    manifest = tomllib.loads(shipped["blender_manifest.toml"])
    assert manifest["license"] == ["SPDX:GPL-3.0-or-later"]
    assert "Version 3" in shipped["LICENSE"][:200]
    assert "blender" not in f"{manifest['name']} {manifest['id']}".lower()
    assert set(manifest["permissions"]) == {"files", "clipboard"}


@pytest.mark.parametrize(
    "refused",
    [
        r"sys\.path\.(insert|append|extend|remove)|sys\.path(\[.*\])? \+?= |addsitedir",
        r"sys\.modules(\[.*\] = |\.(setdefault|update|pop))",
        r"(?m)^ *(import|from) (threading|_thread|concurrent|multiprocessing|queue)\b",
        r"(?<![\w.])(eval|exec|compile)\(",
        r"keyconfigs|keymap_items",
        r"(?m)^ *(import|from) (pip|ensurepip|socket|http|requests|urllib\.request)\b|'-m', 'pip'",
        r"__file__.*(write_|mkdir|open\()",
    ],
    ids=["sys.path", "sys.modules", "threads", "eval", "keymaps", "installs and network", "own folder"],
)
def test_the_code_does_nothing_that_the_site_refuses(shipped, refused):
    code = {name: ast.unparse(ast.parse(text)) for name, text in shipped.items() if name.endswith(".py")}
    assert not [name for name, text in code.items() if re.search(refused, text)]


def test_the_blender_extra_admits_only_the_releases_that_the_tests_can_run_on():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (bpy,) = map(Requirement, project["optional-dependencies"]["blender"])
    releases = [f"{major}.{minor}" for major in (3, 4, 5, 6) for minor in range(6)]
    tested = runpy.run_path(str(ROOT / "scripts" / "run.py"))["BLENDERS"]
    assert {each for each in releases if f"{each}.1" in bpy.specifier} == set(tested)
