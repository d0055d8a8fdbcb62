"""Everything that touches Blender.

This file imports nothing at the top, so that the command line can start, and explain itself, without ``bpy``.
"""

from types import ModuleType


def _parts() -> tuple[ModuleType, ...]:
    """The modules that have something to register, in order."""
    from . import batch, make, panels, refair, view
    from .live import controls, link, watch

    return link, make, refair, panels, controls, watch, view, batch


def register() -> None:
    for part in _parts():
        part.register()


def unregister() -> None:
    for part in reversed(_parts()):
        part.unregister()
