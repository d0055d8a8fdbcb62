"""Everything that touches Blender.

This file imports nothing at the top, so that the command line can start, and explain itself, without ``bpy``.
"""

from types import ModuleType


def _parts() -> tuple[ModuleType, ...]:
    """The modules that have something to register, in order."""
    from . import command, operators
    from .live import watch
    from .live.stored import properties
    from .panels import making, this_curve
    from .view.overlay import analysis_cache, panels, report, settings, viewport

    overlay, sidebar = (settings, analysis_cache, viewport), (making, this_curve, report, panels)
    return properties, watch, *overlay, *operators.parts(), *sidebar, command


def register() -> None:
    for part in _parts():
        part.register()


def unregister() -> None:
    for part in reversed(_parts()):
        part.unregister()
