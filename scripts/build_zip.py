"""Build the extension's zip with Blender's own tool, and validate it.

python scripts/build_zip.py [FOLDER]        needs the bpy wheel; FOLDER defaults to dist/
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def run_blender_tool(*arguments: str | Path) -> None:
    """Run what ``blender --command extension`` runs, and stop with its words if it fails."""
    try:
        import bpy
    except ImportError as error:
        sys.exit(f"Building the zip needs Blender as a module ({error}): pip install '.[blender]'")
    tool = Path(bpy.utils.system_resource("SCRIPTS"), "addons_core", "bl_pkg", "cli", "blender_ext.py")
    done = subprocess.run([sys.executable, tool, *arguments], capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"Blender's extension tool failed at '{arguments[0]}':\n{done.stdout}{done.stderr}")


def build(folder: Path) -> Path:
    """Write the zip into ``folder`` and return its path. A zip that does not validate is not kept."""
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text(encoding="utf-8"))
    name = f"{manifest['id']}-{manifest['version']}.zip"
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".") as scratch:
        draft, source = Path(scratch, name), Path(scratch, "source")
        # The manifest's patterns cannot leave out caches within a folder that they let in.
        for package in ("addon", "solver", "docs"):
            shutil.copytree(
                ROOT / package, source / package, ignore=shutil.ignore_patterns("__pycache__", ".*")
            )
        for file in ("__init__.py", "LICENSE", "README.md", "blender_manifest.toml"):
            shutil.copy(ROOT / file, source)
        run_blender_tool("build", "--source-dir", source, "--output-filepath", draft)
        run_blender_tool("validate", draft)  # Blender 4.2 builds an invalid zip without complaint
        return draft.replace(folder / name)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Build and validate the extension's zip.")
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "dist", help="default: dist/")
    print(build(parser.parse_args().folder.resolve()))
