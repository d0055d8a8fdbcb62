"""When the overlay shows: while our tab does, and from one of our operators until the artist moves on."""

from typing import Any, NamedTuple

from ...forms.sidebar import Sidebar


class _UserState(NamedTuple):
    """What is selected and was last done, as ids: a reference to Blender's data would not survive undo."""

    selection: frozenset[int]
    operator: int  # the last one in the window manager's history that is not ours
    workspace: int


class OverlayVisibility:
    """Keeps the overlay on after our operators, until another operator, selection, undo or file."""

    def __init__(self) -> None:
        self._since: _UserState | None = None

    def begin(self, context: Any) -> None:
        self._since = _UserState(_selection(context.view_layer), _last_operator(context), _workspace(context))

    def end(self) -> None:
        self._since = None

    def check_selection(self, view_layer: Any) -> None:
        if self._since and self._since.selection != _selection(view_layer):
            self.end()

    def lasts(self, context: Any) -> bool:
        self.check_selection(context.view_layer)
        if self._since and _last_operator(context) not in (0, self._since.operator):
            self.end()
        return self._since is not None and self._since.workspace in (0, _workspace(context))


VISIBILITY = OverlayVisibility()


def is_wanted(context: Any) -> bool:
    """Whether this viewport should show the overlay, if that is switched on."""
    return VISIBILITY.lasts(context) or is_tab_showing(context.area)


def is_tab_showing(area: Any) -> bool:
    if area is None or area.type != "VIEW_3D" or not area.spaces.active.show_region_ui:
        return False
    sidebars = (region for region in area.regions if region.type == "UI")
    return any(region.active_panel_category == Sidebar.bl_category for region in sidebars)


def _selection(view_layer: Any) -> frozenset[int]:
    # An object that has just been removed leaves a gap until the next update.
    return frozenset(obj.session_uid for obj in view_layer.objects.selected if obj)


def _last_operator(context: Any) -> int:
    history = reversed(context.window_manager.operators)
    return next((each.as_pointer() for each in history if not each.bl_idname.startswith("FAIR_CURVES_")), 0)


def _workspace(context: Any) -> int:
    return context.workspace.session_uid if context.workspace else 0
