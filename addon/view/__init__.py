"""Seeing a curve's shape: the viewport overlay, the sidebar report, and rendered previews."""

from types import ModuleType


def _parts() -> tuple[ModuleType, ...]:
    """Imported late, so that rendering a picture does not load the interface."""
    from . import bake, overlay, panels, properties, report, selecting, watch

    return properties, watch, overlay, selecting, bake, report, panels


def register() -> None:
    for part in _parts():
        part.register()


def unregister() -> None:
    for part in reversed(_parts()):
        part.unregister()
