"""Files in, files out: the command line, and File > Import for point tables.

This package imports without bpy, so that the command can say how to get it.
"""


def register() -> None:
    """Add the import operator and ``blender --command fair_curves``."""


def unregister() -> None:
    """Remove what :func:`register` added."""
