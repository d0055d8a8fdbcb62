"""Builds a curve from its recipe. Make, Refair, the sidebar, the link, Edit Route and Draw all come here."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import bpy
import numpy as np

from ...solver import FitError
from ...solver.vectors import Array
from ..recipe.control_points import Control
from ..recipe.errors import Refusal
from ..recipe.fitted import Fitted
from ..recipe.fitting import fit_paths
from ..recipe.settings import Choices, Settings, applying, from_text, settings_from, values_of
from ..scene import surroundings
from ..scene.bodies import width_scale
from ..scene.guards import check_rewritable, children_kept_in_place, users_of
from ..scene.output import inverse, make_curve, rewrite
from ..scene.placing import active_collection
from ..scene.splines import set_values
from . import keep
from .edits import EditedByHand, accept_splines, body_size, is_edited, look_of, reconcile, set_by_artist
from .route import Route
from .stored import (
    Build,
    begin,
    build_facts,
    history,
    is_kept,
    matrix_of,
    read_route,
    recipe_of,
    settings_of,
    store_build,
    store_route,
    store_settings,
)
from .stored.snapshots import Snapshot

Progress = Callable[[float], None] | None

_BARE = {"bevel_depth": 0.0, "extrude": 0.0, "offset": 0.0, "use_fill_caps": False, "bevel_mode": "ROUND"}
_JUST_WRITTEN: set[int] = set()  # by session_uid


class Fit(NamedTuple):
    """A route with its splines, before anything is written."""

    route: Route  # in world space
    fitted: Fitted


def fit_route(
    route: Route,
    settings: Settings,
    depsgraph: Any,
    curve: Any = None,
    source: Any = None,
    progress: Progress = None,
) -> Fit:
    """Fit a route in the scene, for the Curve `curve` if that exists already. Raises `Refusal`."""
    settings = surroundings.with_surroundings(settings, depsgraph, curve, source=source, progress=progress)
    return Fit(route, fit_paths(route.paths(), settings))


def make(name: str, route: Route, choices: Choices, context: Any) -> Any:
    """A new curve object in the active collection, from a route in world space. Raises `Refusal`."""
    fit = fit_route(route, _settings_from(choices), context.evaluated_depsgraph_get())
    return create(name, fit, active_collection(context))


def create(name: str, fit: Fit, collection: Any, like: Any = None) -> Any:
    """A new curve object with its recipe. It takes its origin and its material from the object `like`."""
    obj, control = make_curve(name, fit.fitted, collection, like)
    _store(obj.data, fit, np.array(obj.matrix_basis), control)
    surroundings.note_fit(fit.fitted.settings, obj.data)
    return obj


def rebuild(
    obj: Any,
    depsgraph: Any,
    route: Route | None = None,
    choices: Choices | None = None,
    inputs: str = "",
) -> Fitted:
    """Fit the object's curve again from its recipe, and write it.

    route: a new route, in world space.
    choices: take the place of all the stored options. Distances that they leave open are sized anew.
    inputs: a digest of what the route was read from, to be kept in the `Build`.

    Raises `Refusal`, with the curve as it was, if the fit fails or if hand edits would be lost.
    """
    curve, matrix = obj.data, matrix_of(obj, depsgraph)
    if is_edited(curve, reconcile(curve, matrix)):
        raise EditedByHand
    if route is None:
        if (route := read_route(curve)) is None:
            raise Refusal("The recipe is damaged: it has no route")
        route = route.moved(matrix)
    settings = settings_of(curve) if choices is None else _settings_from(choices)
    check_rewritable(curve, users_of(curve))
    fit = fit_route(route, settings, depsgraph, curve, faces_beside(curve, route))
    was_solid = values_of(from_text(build_facts(curve)["choices"]))["body"] != "NONE"
    if was_solid and settings.body == "NONE":
        set_values(curve, _BARE | {"dimensions": "3D"})
    write(obj, fit, matrix, inputs=inputs)
    return fit.fitted


def write(
    obj: Any,
    fit: Fit,
    matrix: Array,
    places: Sequence[int] | None = None,
    by_hand: Array | None = None,
    inputs: str = "",
) -> None:
    """Put a fit into an existing curve and its recipe. `matrix` is the object's.

    With `places`, only those splines are replaced. The route then has one path for every spline, and
    `by_hand` masks those that it does not describe.
    """
    curve, before = obj.data, obj.matrix_world.copy()
    leave = set_by_artist(curve, fit.fitted.settings)
    ours = {name: build_facts(curve)["look"][name] for name in leave}
    history.note(curve)
    try:
        with children_kept_in_place(curve, users_of(curve)):
            control = rewrite(curve, fit.fitted, matrix, places, leave)
    except AttributeError:  # Blender forbade part of it, as it may during a render. That is no edit by hand.
        accept_splines(curve)
        raise
    if obj.matrix_world != before:  # a fill has turned it onto its plane
        matrix = np.array(obj.matrix_world)
    _store(curve, fit, matrix, control if places is None else None, by_hand, inputs, ours)
    history.note(curve)


def was_just_written(curve: Any) -> bool:
    """True once after each write, so that the update which it causes need not read every point again."""
    found = curve.session_uid in _JUST_WRITTEN
    _JUST_WRITTEN.discard(curve.session_uid)
    return found


def faces_beside(curve: Any, route: Route) -> Any:
    """The object that the route was read from, if it is still there and the route still lies on it."""
    recipe = recipe_of(curve)
    if recipe.source or route.numbers is None:
        return recipe.source
    source = bpy.data.objects.get(recipe.source_name)
    return source if source and np.allclose(source.matrix_world, route.matrix, atol=1e-4) else None


def _settings_from(choices: Choices) -> Settings:
    try:
        return settings_from(applying(choices))
    except FitError as error:
        raise Refusal(str(error)) from error


def _store(
    curve: Any,
    fit: Fit,
    matrix: Array,
    control: Control | None,
    by_hand: Array | None = None,
    inputs: str = "",
    ours: dict[str, Any] | None = None,
) -> None:
    """`control` is all of the curve's points, if known. `ours` are our values for what the artist has set."""
    route, fitted = fit
    settings, recipe = fitted.settings, begin(curve)
    store_settings(curve, settings)
    if settings.keep_fair:
        keep.start(curve, settings)
    elif is_kept(curve):  # or its new handles would count as placed by hand
        keep.stop(curve)
    store_route(curve, route.moved(inverse(matrix)))
    snapshot = Snapshot.of(curve) if control is None or settings.keep_fair else Snapshot.of_control(control)
    count = len(snapshot.forms)
    strands = max(1, count // len(fitted.splines)) if by_hand is None else 1
    build = Build(
        snapshot,
        by_hand=np.zeros(count, bool) if by_hand is None else by_hand,
        owners=_owners(fitted, len(route.routes), strands) if by_hand is None else np.arange(count),
        strands=strands,
        choices=recipe.choices,
        matrix=matrix,
        width=float(settings.width or 0),
        size=body_size(curve, settings.body),
        scale=float(width_scale(settings.body, matrix)),
        look=look_of(curve) | (ours or {}),
        inputs=inputs,
        has_handles=route.geometry.handles is not None,
        warnings=fitted.warnings,
        fold_radius=fitted.body.cure_radius,
    )
    store_build(curve, build)
    set_values(recipe, {"problem": ""})
    _JUST_WRITTEN.add(curve.session_uid)


def _owners(fitted: Fitted, count: int, strands: int) -> Array:
    owners = np.full(count, -1)
    if len(fitted.kept) == count and fitted.kept.sum() == len(fitted.splines):
        owners[fitted.kept] = strands * np.arange(len(fitted.splines))
    for spline, sources in enumerate(fitted.sources or ()):
        owners[sources[:, 0]] = strands * spline
    return owners
