"""What the sidebar's panels share."""

import textwrap
from typing import Any

import bpy

_LETTER = 6.5  # pixels that a letter takes, on average
_PADDING = 50  # pixels of the sidebar's width that text cannot use


class Sidebar:
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Fair Curves"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return not is_rendering()


def is_rendering() -> bool:
    """Our panels draw next to nothing meanwhile.

    The render's thread is writing what they would read. And if a Python panel is still drawing as the render
    engine starts or ends a frame, Blender can go on forbidding all scripts to write, until it is restarted.
    """
    return bool(bpy.app.is_job_running("RENDER"))


def paragraph(layout: Any, context: Any, text: str) -> None:
    """A label does not wrap by itself."""
    column = layout.column(align=True)
    column.scale_y = 0.85
    width = context.region.width / (context.preferences.system.ui_scale or 1)
    for line in textwrap.wrap(text, max(16, int((width - _PADDING) / _LETTER))):
        column.label(text=line)


def warning_box(layout: Any, context: Any, title: str, text: str) -> Any:
    """Returns the box, for the buttons that mend it."""
    box = layout.box()
    if title:
        words = box.column(align=True)
        words.alert = True
        words.label(text=title, icon="ERROR")
    paragraph(box, context, f"{text}.")
    return box
