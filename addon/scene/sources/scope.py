"""What to read of an object."""

from __future__ import annotations

from dataclasses import dataclass

from bpy.types import Depsgraph


@dataclass(frozen=True)
class Scope:
    """Which part of an object to read, and in which state."""

    selected: bool = False  # only what is selected
    vertex_group: str | None = None  # only the vertices of a mesh that are in this group
    after_modifiers: Depsgraph | None = None  # the object as this evaluates it, modifiers and all
