"""Imports run one way, as docs/architecture.md says. Late and type-only imports count too."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
MODULES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
    for package in ("addon", "solver")
    for file in (ROOT / package).rglob("*.py")
}
FOLDERS = sorted({file.parent.relative_to(ROOT).as_posix() for file in MODULES.values()})
# From the top down. Each part may import only from the rows below its own.
LAYERS = """
    addon
    addon.panels
    addon.operators addon.command
    addon.draw
    addon.live addon.nodes addon.view
    addon.view.overlay addon.view.preview
    addon.view.analysis
    addon.scene addon.forms
    addon.files
    addon.recipe addon.manual
    solver
    solver.editing solver.settling solver.meshing
    solver.spline_lists
    solver.spline
    solver.report
    solver.interpolation solver.approximation solver.finishing
    solver.schemes
    solver.curves
    solver.judging
    solver.paths solver.surfaces solver.drafting
    solver.numerics
    solver.options
    solver.vectors solver.errors
"""
DEPTH = {part: depth for depth, row in enumerate(LAYERS.splitlines()) for part in row.split()}
OPEN_TO_THE_ADDON = {
    "solver",
    "solver.options",
    "solver.vectors",
    "solver.toolkit",
    "solver.settling",
    "solver.surfaces",
    "solver.meshing",
    "solver.drafting",
}


def imports_of(module):
    file = MODULES[module]
    package = file.parent.relative_to(ROOT).parts
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = ".".join([*package[: len(package) - node.level + 1], *filter(None, [node.module])])
            yield from (name if (name := f"{base}.{each.name}") in MODULES else base for each in node.names)


IMPORTS = {module: set(imports_of(module)) for module in MODULES}


def part_of(module):
    return max((part for part in DEPTH if f"{module}.".startswith(f"{part}.")), key=len)


def test_imports_between_folders_run_downward():
    upward = [
        (module, other)
        for module, others in IMPORTS.items()
        for other in others
        if part_of(other) != part_of(module) and DEPTH[part_of(other)] <= DEPTH[part_of(module)]
    ]
    assert not upward


def test_no_modules_import_each_other_in_a_circle():
    assert set(TopologicalSorter(IMPORTS).static_order()) == set(MODULES)


def test_the_addon_uses_a_short_list_of_the_solvers_modules():
    used = {other for module in MODULES if module.startswith("addon") for other in IMPORTS[module]}
    assert {other for other in used if other.startswith("solver")} <= OPEN_TO_THE_ADDON


@pytest.mark.parametrize("folder", ["recipe", "files"])
def test_it_loads_without_blender(folder):
    names = [name for name in MODULES if f"{name}.".startswith(f"addon.{folder}.")]
    script = f"""
import importlib.util, sys
sys.modules.update(dict.fromkeys(["bpy", "bmesh", "mathutils", "gpu"]))
spec = importlib.util.spec_from_file_location("fair_curves", {str(ROOT / "__init__.py")!r})
sys.modules["fair_curves"] = importlib.util.module_from_spec(spec)
print(len([importlib.import_module("fair_curves." + name) for name in {names}]))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert (done.stderr, done.stdout) == ("", f"{len(names)}\n")


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_is_small_and_has_its_line_in_the_manual(folder):
    assert len(list((ROOT / folder).glob("[!_]*.py"))) <= 13
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    assert re.search(rf"^ {{{2 * folder.count('/')}}}{Path(folder).name}/ ", page, re.MULTILINE)


def test_the_tests_folders_mirror_the_sources():
    tests = ROOT / "tests"
    folders = {file.parent.relative_to(tests).as_posix() for file in tests.rglob("test_*.py")}
    assert folders - {".", "release"} <= set(FOLDERS)
