"""The command line. It imports without bpy, so that the command can say how to get it."""

from typing import Any

_commands: list[Any] = []  # Blender's handle, which it wants back to remove the command


def register() -> None:
    """Add ``blender --command fair_curves``."""
    import bpy

    from .cli import COMMAND_ID, blender_main

    _commands.append(bpy.utils.register_cli_command(COMMAND_ID, blender_main))


def unregister() -> None:
    import bpy

    bpy.utils.unregister_cli_command(_commands.pop())
