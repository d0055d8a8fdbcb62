"""Run the example, the tests, the linters or the zip build, in an environment made for the purpose.

Needs only the standard library. Each Blender version gets its own .venv-X.Y, made on first use.
"""

from __future__ import annotations

import argparse
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent


class Blender(NamedTuple):
    python: str  # each release of the bpy wheel runs on exactly one
    requirements: tuple[str, ...]


class Task(NamedTuple):
    help: str
    extras: str  # of pyproject.toml
    commands: tuple[str, ...]  # for the environment's Python; further arguments go to the last


BLENDERS = {  # in order of preference
    "4.5": Blender("3.11", ("bpy==4.5.*",)),
    "5.3": Blender("3.13", ("bpy==5.3.*",)),
    "5.2": Blender("3.13", ("bpy==5.2.*",)),
    "4.2": Blender("3.11", ("bpy==4.2.*", "numpy==1.24.*")),  # the numpy that this Blender ships with
}
TASKS = {
    "example": Task(
        "turn examples/paths.csv into out/paths.blend and out/paths.png",
        "blender",
        ("-m fair_curves examples/paths.csv -o out/paths.blend --preview out/paths.png --force",),
    ),
    "test": Task(
        "run the tests; further arguments go to pytest",
        "blender,test",
        ("-m pytest -n auto --maxprocesses 4 --dist worksteal",),
    ),
    "lint": Task(
        "run ruff on all the code, and pyright on the extension's",
        "dev",
        ("-m ruff check", "-m ruff format --check", "-m pyright --warnings"),
    ),
    "zip": Task("build the extension's zip in dist/", "blender", ("scripts/build_zip.py",)),
}
LIBRARIES = (
    "libx11-6 libxext6 libxfixes3 libxi6 libxrender1 libxt6 libxkbcommon0 libxxf86vm1 libsm6 libice6 "
    "libgl1 libgomp1 libegl1 libegl-mesa0 libgl1-mesa-dri"
)


def output_of(*command: str | Path) -> str:
    """What the command printed, or nothing if it failed."""
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return "" if done.returncode else done.stdout.strip()


def candidates(version: str) -> Iterator[str | Path | None]:
    """Where a Python of this version might be."""
    yield sys.executable
    yield shutil.which(f"python{version}")
    if shutil.which("py"):
        yield output_of("py", f"-{version}", "-c", "import sys; print(sys.executable)")
    if shutil.which("uv"):
        yield output_of("uv", "python", "find", version)
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    yield from sorted(pyenv.glob(f"versions/{version}.*/bin/python"), reverse=True)


def choose(wanted: str | None) -> tuple[str, str | Path]:
    """The Blender to use, and a Python that it runs on."""
    names = [wanted] if wanted else list(BLENDERS)
    for name in names:
        version = BLENDERS[name].python
        for python in filter(None, candidates(version)):
            if output_of(python, "--version").startswith(f"Python {version}."):
                return name, python
    versions = " or ".join(sorted({BLENDERS[name].python for name in names}))
    sys.exit(f"Blender's module needs Python {versions}, which was not found. Install it, and try again.")


def environment(wanted: str | None, extras: str) -> Path:
    """The Python of an environment that holds this checkout, Blender and the extras."""
    name, base = choose(wanted)
    folder = ROOT / f".venv-{name}"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    requirements = ["--editable", f"{ROOT}[{extras}]", *BLENDERS[name].requirements]
    # Written last, so that an install which was cut short, or whose project has changed, is done again.
    receipt = folder / f"installed-{extras}.txt"
    request = f"{requirements}\n{(ROOT / 'pyproject.toml').read_text(encoding='utf-8')}"
    if python.exists() and receipt.exists() and receipt.read_text(encoding="utf-8") == request:
        return python
    print(f"Installing Blender {name} as a module into {folder.name} (about 1 GB, once)", flush=True)
    if not python.exists() or not output_of(python, "-m", "pip", "--version"):
        run(base, "-m", "venv", "--clear", folder)
    run(python, "-m", "pip", "install", "--quiet", *requirements)
    if subprocess.run([python, "-c", "import bpy"], check=False).returncode:
        sys.exit(f"Blender does not load. On Debian or Ubuntu it needs:\n  sudo apt-get install {LIBRARIES}")
    receipt.write_text(request, encoding="utf-8")
    return python


def run(python: str | Path, *arguments: str | Path) -> None:
    """Stop with the command's status if it fails. Pyright finds the environment through PATH."""
    path = os.pathsep.join([str(Path(python).parent), os.environ.get("PATH", "")])
    # The tests run side by side, and idle threads of numpy's linear algebra would take their time.
    variables = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PATH": path}
    done = subprocess.run([python, *arguments], cwd=ROOT, env=variables, check=False)
    if done.returncode:
        sys.exit(done.returncode)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="tasks:\n" + "\n".join(f"  {name:9}{task.help}" for name, task in TASKS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("task", choices=TASKS)
    parser.add_argument(
        "--blender", choices=sorted(BLENDERS), help="default: 4.5, or 5.3 if Python 3.11 is missing"
    )
    given, further = parser.parse_known_args()
    task = TASKS[given.task]
    python = environment(given.blender, task.extras)
    for command in task.commands:
        run(python, *command.split(), *(further if command == task.commands[-1] else ()))


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
