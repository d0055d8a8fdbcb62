"""Blender's importers, made to keep each file's own axes. Each function here replaces the open file."""

import re
import tempfile
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ....solver.vectors import Array
from ...files.formats import IMPORTERS, USD_SUFFIXES
from ...files.groups import Y_UP_TO_Z_UP
from ...files.limits import FileError
from ...files.obj import clean_obj
from ...files.text import name_of

_COLLADA_HEAD = 2**16  # bytes within which the asset element stands
_COLLADA_TURNS = {b"Y": Y_UP_TO_Z_UP, b"X": np.array([[0.0, 0, -1], [0, 1, 0], [1, 0, 0]])}
# The top layer of a stage decides its up axis and its unit. Under this one, Blender converts neither.
_USD_TOP_LAYER = '#usda 1.0\n(\n upAxis = "Z"\n metersPerUnit = 1\n subLayers = [@@@{}@@@]\n)\n'


def load(path: Path, encoding: str, notes: list[str]) -> tuple[Array, Array, float | None]:
    """Open or import a file.

    Gives the rotation and the shift that lead back to the file's coordinates, and their `last_place`.
    """
    suffix, shift, place = path.suffix.lower(), np.zeros(3), None
    if suffix == ".blend":
        call("wm.open_mainfile", path, load_ui=False, use_scripts=False)
        return np.eye(3), shift, place
    new_file()
    importer = IMPORTERS[suffix]
    with tempfile.TemporaryDirectory() as folder:
        given = path
        if suffix == ".obj":
            text, shift, place = clean_obj(path, encoding, notes)
            (given := Path(folder, f"{name_of(path)}.obj")).write_text(text, encoding="utf-8")
        elif suffix in USD_SUFFIXES:
            text = _USD_TOP_LAYER.format(path.absolute().as_posix())
            (given := Path(folder, f"{path.stem}.usda")).write_text(text, encoding="utf-8")
        call(importer.operator, given, **importer.arguments)
    if not bpy.data.objects:  # several importers report a file that they cannot parse only on the console
        raise FileError(f"Blender imported nothing: the file has no objects, or is not valid {suffix}")
    if suffix == ".dae":
        return _collada_turn(path).T, shift, place
    return Y_UP_TO_Z_UP.T if importer.turns_y_up else np.eye(3), shift, place


def new_file() -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


def call(operator: str, path: Path, **arguments: Any) -> None:
    """Run one of Blender's file operators, and turn each way in which it can fail into a message."""
    category, name = operator.split(".")
    operators = getattr(bpy.ops, category)
    if name not in dir(operators):
        raise FileError(f"this Blender cannot read {path.suffix} files: it has no {operator}")
    try:
        result = getattr(operators, name)(filepath=str(path.absolute()), **arguments)
    except RuntimeError as error:  # from an importer written in Python, the text is a whole traceback
        lines = [line for line in str(error).splitlines() if line.strip() and not line.startswith("Location")]
        raise FileError(f"Blender says: {re.sub('^Error: ', '', lines[-1])}") from None
    if "FINISHED" not in result:
        raise FileError(f"Blender's {operator} gave up on the file")


def _collada_turn(path: Path) -> Array:
    """How Blender turns the file, which depends on the axis that it declares to be up."""
    with path.open("rb") as file:
        declared = re.search(rb"<up_axis>\s*([XYZ])_UP", file.read(_COLLADA_HEAD).replace(b"\0", b""))
    return _COLLADA_TURNS.get(declared[1] if declared else b"Y", np.eye(3))
