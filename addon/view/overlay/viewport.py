"""Draws the overlay in the 3D viewports that want it."""

from typing import Any
from weakref import WeakKeyDictionary

import bpy
import gpu

from ..analysis.curve_analysis import CurveAnalysis
from ..analysis.legend import WIDTH, SceneUnit
from . import layers
from .analysis_cache import ANALYSES
from .drawing import OverlayDrawing, release
from .settings import redraw, settings_of, style_of
from .visibility import is_tab_showing, is_wanted

MARGIN = 12  # pixels between the legend and the edges of the viewport


class Overlay:
    def __init__(self) -> None:
        self._handles: list[tuple[Any, str]] = []
        self._with_tab: set[int] = set()  # the areas whose sidebar last showed our tab
        self.drawings: WeakKeyDictionary[CurveAnalysis, tuple[layers.OverlayStyle, OverlayDrawing]] = (
            WeakKeyDictionary()
        )

    def start(self) -> None:
        space: Any = bpy.types.SpaceView3D
        handlers = (
            (self.draw_curves, "WINDOW", "POST_VIEW"),
            (self.draw_legend, "WINDOW", "POST_PIXEL"),
            (self._follow_tab, "UI", "POST_PIXEL"),
        )
        self._handles = [
            (space.draw_handler_add(draw, (), region, when), region) for draw, region, when in handlers
        ]

    def stop(self) -> None:
        while self._handles:
            bpy.types.SpaceView3D.draw_handler_remove(*self._handles.pop())
        self.drawings.clear()
        release()

    def draw_curves(self) -> None:
        context: Any = bpy.context
        if drawing := self._drawing(context):
            drawing.draw_curves(settings_of(context).width, _scale(context), context.mode)

    def draw_legend(self) -> None:
        context: Any = bpy.context
        if (
            settings_of(context).show_legend
            and _is_lower_right(context)
            and (drawing := self._drawing(context))
        ):
            state: Any = gpu.state
            scale = _scale(context)
            right = state.viewport_get()[2] - _covered(context) - MARGIN * scale
            if right > WIDTH * scale:
                drawing.draw_legend(right, MARGIN * scale, SceneUnit.of(context.scene.unit_settings), scale)

    def _follow_tab(self) -> None:
        """A click on a tab redraws the sidebar alone."""
        area: Any = bpy.context.area
        if is_tab_showing(area) != (area.as_pointer() in self._with_tab):
            self._with_tab ^= {area.as_pointer()}
            area.tag_redraw()

    def _drawing(self, context: Any) -> OverlayDrawing | None:
        space = context.space_data
        if (
            not settings_of(context).show
            or (space and not space.overlay.show_overlays)
            or not is_wanted(context)
        ):
            return None
        analysis = ANALYSES.analysis(context)
        if analysis is None or not analysis.parts:
            return None
        style = style_of(context, analysis)
        if ANALYSES.checked(context) is not analysis:
            style = style._replace(markers=(), tightest=False)
        if analysis not in self.drawings or self.drawings[analysis][0] != style:
            self.drawings[analysis] = style, OverlayDrawing(layers.build(analysis, style))
        return self.drawings[analysis][1]


def _scale(context: Any) -> float:
    return context.preferences.system.ui_scale or 1.0  # it is 0 without a window


def _is_lower_right(context: Any) -> bool:
    """Quad view has four regions, which need only one legend."""
    own = context.region
    views = (region for region in context.area.regions if region.type == "WINDOW") if own else ()
    return not any(region.x > own.x or region.y < own.y for region in views)


def _covered(context: Any) -> int:
    """How many pixels at the right of the region lie under the sidebar or the toolbar."""
    if not context.region:
        return 0
    edge = context.region.x + context.region.width
    sides = (r for r in context.area.regions if r.type in {"UI", "TOOLS"} and r.alignment == "RIGHT")
    return max([0, *(edge - side.x for side in sides if side.width > 1)])


OVERLAY = Overlay()


def register() -> None:
    OVERLAY.start()


def unregister() -> None:
    OVERLAY.stop()
    redraw()
