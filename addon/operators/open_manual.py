"""The operator that opens the manual in a browser."""

from pathlib import Path
from typing import Any

import bpy

from ..manual import write_pages


class FAIR_CURVES_OT_open_manual(bpy.types.Operator):
    bl_idname = "fair_curves.open_manual"
    bl_label = "Manual"
    bl_description = "Open the manual in your browser. It comes with the extension, and needs no connection"

    def execute(self, context: Any) -> set[Any]:
        folder = Path(bpy.app.tempdir, "fair_curves_manual")
        try:
            write_pages(folder)
        except OSError as error:
            self.report({"ERROR"}, f"The manual cannot be opened. {error.filename}: {error.strerror}")
            return {"CANCELLED"}
        bpy.ops.wm.url_open(url=(folder / "docs" / "artists.html").as_uri())
        return {"FINISHED"}


def register() -> None:
    bpy.utils.register_class(FAIR_CURVES_OT_open_manual)


def unregister() -> None:
    bpy.utils.unregister_class(FAIR_CURVES_OT_open_manual)
