"""A drawing comes in as drawn, gets a body from the redo panel, and leaves through the file browser."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

import bpy
from hand import Action
from stage import Stage

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


class Tour(Stage):
    def steps(self) -> Sequence[Callable[[], Action[None]]]:
        return [self.bring_in, self.fill, self.export, self.bring_in_a_table]

    def drop(self, name: str) -> Action[None]:
        hand = self.hand
        with bpy.context.temp_override(window=hand.window, area=hand.area, region=hand.region("WINDOW")):
            bpy.ops.ed.undo_push()
            bpy.ops.fair_curves.import_points("INVOKE_DEFAULT", True, filepath=str(EXAMPLES / name))
        yield from hand.move((600, 500))
        yield 0.3

    def bring_in(self) -> Action[None]:
        view = self.hand.region("WINDOW").data
        view.view_rotation, view.view_location, view.view_distance = (1, 0, 0, 0), (45, -35, 0), 130
        yield from self.drop("plate.svg")
        yield from self.open_redo_panel()
        assert bpy.context.window_manager.operators[-1].preset == "AS_DRAWN"
        assert [round(side, 3) for side in bpy.data.objects["Plate"].dimensions] == [80, 40, 0]
        yield from self.shoot("as-drawn")

    def fill(self) -> Action[None]:
        yield from self.hand.push("HUD", "body", 3 * self.hand.region("HUD").width // 5)
        yield from self.hand.press("F")
        plate = bpy.data.objects["Plate"]
        assert plate.data.dimensions == "2D"
        assert [round(side, 3) for side in plate.dimensions[:2]] == [80, 40]
        yield from self.shoot("filled")

    def export(self) -> Action[None]:
        hand = self.hand
        bpy.context.preferences.view.filebrowser_display_type = "SCREEN"
        with bpy.context.temp_override(window=hand.window, area=hand.area):
            bpy.ops.fair_curves.export_curves("INVOKE_DEFAULT", filepath=str(self.folder / "plate.svg"))
        yield 1.0
        options = hand.region("TOOL_PROPS")
        yield from hand.push("TOOL_PROPS", "suffix", options.width - 30)
        yield from hand.push("TOOL_PROPS", "arcs", options.width // 2)
        assert hand.area.spaces.active.params.filename == "plate.dxf"
        yield from self.shoot("file-browser")
        yield from hand.move((600, 500))
        yield from hand.press("RET")
        yield from self.shoot("written")
        written = (self.folder / "plate.dxf").read_text("utf-8")
        assert re.search(r"\$INSUNITS\s+70\s+4\s", written)
        assert "\nARC\n" in written
        assert "\nSPLINE\n" not in written

    def bring_in_a_table(self) -> Action[None]:
        """The next file does not start from the preset that a drawing implied."""
        yield from self.drop("wing.dat")
        assert bpy.context.window_manager.operators[-1].preset == "SMOOTH_PATH"
