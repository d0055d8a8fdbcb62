"""Builds the real zip, installs it in a scratch user folder, and gives each test an empty scene."""

import atexit
import importlib.util
import os
import runpy
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
MODULE = "bl_ext.user_default.fair_curves"

# The root is the package, so only an install or a folder of that very name would make it importable.
_spec = importlib.util.spec_from_file_location("fair_curves", ROOT / "__init__.py")
_spec.loader.exec_module(sys.modules.setdefault("fair_curves", importlib.util.module_from_spec(_spec)))


def pytest_addoption(parser):
    parser.addoption(
        "--solver-every",
        type=int,
        default=1,
        metavar="N",
        help="run only every Nth case of each of the solver's tests, starting with the first",
    )


def pytest_collection_modifyitems(config, items):
    seen, kept, skipped = Counter(), [], []
    for item in items:
        test = item.path, item.originalname
        is_solvers = item.path.is_relative_to(ROOT / "tests" / "solver")
        (skipped if is_solvers and seen[test] % config.getoption("solver_every") else kept).append(item)
        seen[test] += 1
    config.hook.pytest_deselected(items=skipped)
    items[:] = kept


def pytest_configure(config):
    """Blender reads this variable when ``bpy`` is first imported, which collecting a test may do."""
    folder = tempfile.TemporaryDirectory(prefix="fair-curves-user-")
    config.add_cleanup(folder.cleanup)
    os.environ["BLENDER_USER_RESOURCES"] = folder.name


def pytest_sessionfinish(session):
    """The 4.2 wheel crashes at exit if anything still refers to it, as pytest's own caches do.

    So leave before that, with pytest's verdict. The command line's exit is tested in processes of its own.
    """

    def leave():
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(session.exitstatus)

    if "bpy" in sys.modules and sys.modules["bpy"].app.version < (4, 3):
        atexit.register(leave)


@pytest.fixture(scope="session")
def extension_zip(tmp_path_factory):
    """The path of the zip that users install."""
    build = runpy.run_path(str(ROOT / "scripts" / "build_zip.py"))["build"]
    return build(tmp_path_factory.mktemp("zip"))


@pytest.fixture(scope="session")
def extension(extension_zip):
    """The installed and enabled extension's root module."""
    import bpy

    bpy.ops.extensions.package_install_files(
        filepath=str(extension_zip), repo="user_default", enable_on_install=True
    )
    assert MODULE in bpy.context.preferences.addons, "the zip installed, but could not be enabled"
    yield importlib.import_module(MODULE)
    # The bpy wheel crashes or hangs at exit if a class or a handler is still registered.
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.preferences.addon_disable(module=MODULE)


@pytest.fixture(scope="session")
def installed(extension):
    """Imports a module of the installed copy: ``installed("addon.scene.record")``."""
    return lambda name: importlib.import_module(f"{extension.__name__}.{name}")


@pytest.fixture(scope="session")
def blank_file(extension, tmp_path_factory):
    import bpy

    path = str(tmp_path_factory.mktemp("blank") / "blank.blend")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.wm.save_as_mainfile(filepath=path, copy=True)
    return path


@pytest.fixture
def scene(blank_file):
    """An empty scene in a new file, in object mode, with the extension enabled."""
    import bpy

    # After one file has been opened without its interface, new files keep the old viewports and their
    # settings, until one is opened with it.
    bpy.ops.wm.open_mainfile(filepath=blank_file, load_ui=True)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return bpy.context.scene
