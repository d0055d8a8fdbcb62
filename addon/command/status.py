"""How the command can end."""

import sys
from enum import IntEnum

_PYTHON = "{}.{}".format(*sys.version_info)
_OTHER_PYTHON = (
    "" if _PYTHON in ("3.11", "3.13") else f"bpy needs Python 3.11 or 3.13, and this is {_PYTHON}. "
)
HOW_TO_GET_BPY = (
    'To get it, install this package with its blender extra: pip install ".[blender]" in its folder. '
    f"{_OTHER_PYTHON}"
    "Or install the extension in Blender, and run: blender --command fair_curves INPUT... -o OUTPUT"
)
NO_MEMORY = "ran out of memory; split the file, or close other programs"


class Status(IntEnum):
    DONE = 0
    FAILED = 1
    USAGE = 2
    FAULTS = 3
    INTERRUPTED = 130
