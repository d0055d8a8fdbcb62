"""How long the Draw tool takes to answer the mouse, on a route of 50 points.

python scripts/benchmarks/draw.py        needs the bpy wheel
"""

import importlib
import os
import sys
from pathlib import Path
from time import process_time
from types import SimpleNamespace
from typing import Any

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from benchmark_blender import MODULE, blender_with_extension

POINTS, MOVES = 50, 25
HEADER = """### Draw

A route of 50 points over a bumpy mesh of 10,000 faces. Each time is the processor's, from the event until
Blender has evaluated the new curve, without drawing the viewport. A move's target is 33 ms.

| Preset | A move | Moves a second | The 50th click |
|---|---|---|---|"""


def height(x: float, y: float) -> float:
    return 0.2 * np.sin(1.5 * x) * np.cos(y)


def bumps(bpy: Any) -> None:
    bpy.ops.mesh.primitive_grid_add(size=12, x_subdivisions=100, y_subdivisions=100)
    for vertex in bpy.context.object.data.vertices:
        vertex.co.z = height(*vertex.co.xy)


def row(bpy: Any, preset: str) -> str:
    from bpy_extras.view3d_utils import location_3d_to_region_2d
    from mathutils import Vector

    context, region = bpy.context, bpy.context.region
    session = importlib.import_module(f"{MODULE}.addon.draw.session").DrawSession(context, {"preset": preset})

    def place(step: float) -> Any:
        """Along a spiral."""
        turn, radius = 0.4 * step, 1 + 0.06 * step
        x, y = radius * np.cos(turn), radius * np.sin(turn)
        return Vector((x, y, height(x, y)))

    def send(kind: str, value: str, step: float) -> float:
        x, y = location_3d_to_region_2d(region, context.space_data.region_3d, place(step))
        keys = dict.fromkeys(("ctrl", "alt", "oskey"), False)
        event = SimpleNamespace(type=kind, value=value, mouse_x=region.x + x, mouse_y=region.y + y, **keys)
        start = process_time()
        session.handle(context, event)
        context.view_layer.update()
        return 1000 * (process_time() - start)

    def click_at(step: int) -> float:
        return send("LEFTMOUSE", "PRESS", step) + send("LEFTMOUSE", "RELEASE", step)

    click_at(0)
    session.sketch.points += map(place, range(1, POINTS - 1))
    click = click_at(POINTS - 1)
    move = np.median([send("MOUSEMOVE", "NOTHING", POINTS + k / MOVES) for k in range(MOVES)])
    session.end(context)
    if len(session.sketch.points) != POINTS:
        sys.exit(f"{preset}: only {len(session.sketch.points)} clicks gave a point")
    return f"| {preset.title()} | {move:.1f} ms | {1000 / move:.0f} | {click:.0f} ms |"


def main() -> None:
    with os.fdopen(os.dup(sys.stdout.fileno()), "w") as out, blender_with_extension() as bpy:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        bumps(bpy)
        window = bpy.context.window_manager.windows[0]
        area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
        region = next(region for region in area.regions if region.type == "WINDOW")
        with bpy.context.temp_override(window=window, area=area, region=region):
            rows = [row(bpy, preset) for preset in ("PIPE", "CABLE", "SEAM", "ROAD", "HANGING")]
        print(HEADER, *rows, sep="\n", file=out, flush=True)


if __name__ == "__main__":
    main()
