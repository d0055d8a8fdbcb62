"""Files in, files out: the command line, and File > Import for point tables.

This package imports without bpy, so that the command can say how to get it.
"""

from typing import Any

_commands: list[Any] = []  # Blender's handle, which it wants back to remove the command


def register() -> None:
    """Add the import operator and ``blender --command fair_curves``."""
    import bpy

    from . import import_points
    from .cli import COMMAND_ID, blender_main

    import_points.register()
    _commands.append(bpy.utils.register_cli_command(COMMAND_ID, blender_main))


def unregister() -> None:
    import bpy

    from . import import_points

    bpy.utils.unregister_cli_command(_commands.pop())
    import_points.unregister()
