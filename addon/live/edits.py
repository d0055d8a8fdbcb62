"""Takes into a recipe what the artist has done to the curve itself, and tells what cannot be taken in."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...solver.toolkit import Layout
from ...solver.vectors import Array
from ..forms.properties import set_choices
from ..recipe.errors import Refusal
from ..recipe.settings import Settings, from_text, values_of
from ..scene.bodies import width_scale
from ..scene.record import carry_record
from ..scene.sources.deform import animated_paths
from .route import Route
from .stored import (
    Build,
    amend_build,
    build_facts,
    follows_objects,
    is_kept,
    read_build,
    read_route,
    recipe_of,
    store_build,
    store_route,
)
from .stored.snapshots import HANDLE_DRIFT, Change, Snapshot, compare, reversed_splines

EDITED = "It was edited by hand"

_BODY = ("body", "profile")
# The settings of a whole curve that a rebuild makes, each with the options that decide it.
_LOOK = {
    **dict.fromkeys(("bevel_mode", "bevel_depth", "extrude", "offset"), (*_BODY, "width", "strands")),
    **dict.fromkeys(("bevel_object", "bevel_resolution", "use_fill_caps", "fill_mode"), _BODY),
    **dict.fromkeys(("resolution_u", "render_resolution_u"), ("facet_angle",)),
    **dict.fromkeys(("twist_mode", "twist_smooth"), ("tilt",)),
}


class EditedByHand(Refusal):
    def __init__(self) -> None:
        super().__init__(EDITED)


def reconcile(curve: Any, matrix: Array) -> Array:
    """Carry the route through Apply Transform, Set Origin, Switch Direction and deleted splines.

    A new bevel or scale becomes the Width. `matrix` is that of the curve's object.

    Returns an index for each spline: its place in the last build, or -1 if it was edited by hand. Deletions
    that the route could not follow leave gaps in those.
    """
    earlier, now = read_build(curve), Snapshot.of(curve)
    if earlier is None:
        return np.full(len(now.forms), -1)
    change, build = compare(earlier.snapshot, now), earlier
    if change.matrix is not None:
        if follows_objects(curve) and not _is_in_place(earlier, matrix @ change.matrix):
            return np.full(len(now.forms), -1)
        build = _transformed(curve, earlier, change, now)
    elif not follows_objects(curve):  # or its source would bring the old paths back
        if 0 < len(now.forms) < len(earlier.by_hand) and (change.origins >= 0).all():
            build = _without_deleted(curve, earlier, change.origins, now)
        elif not is_kept(curve) and (turned := reversed_splines(earlier.snapshot, now, change)).any():
            build = _with_reversed(curve, earlier, turned, now)
    origins = change.origins if build is earlier else np.arange(len(now.forms))
    build = _with_seen_width(curve, build, matrix, change)
    if build is not earlier:
        store_build(curve, build)
    return np.where(np.append(build.by_hand, True)[origins], -1, origins)


def is_edited(curve: Any, origins: Array) -> bool:
    """Whether a rebuild would lose anything, given what `reconcile` returned."""
    build = read_build(curve)
    return build is None or not np.array_equal(origins, np.arange(len(build.by_hand)))


def has_moved_points(curve: Any, only_ends: bool) -> bool:
    """Whether points have been moved, and no other point's handles."""
    build, now = read_build(curve), Snapshot.of(curve)
    if build is None or build.by_hand.any() or not np.array_equal(build.snapshot.forms, now.forms):
        return False
    shifts = np.abs(now.places - build.snapshot.places).max(axis=2)
    is_moved = shifts[:, 0] > 0
    if only_ends:
        is_moved &= Layout(now.forms[:, 0], now.forms[:, 1].astype(bool)).is_end
    reach = HANDLE_DRIFT * np.abs(now.places).max(initial=0)
    return bool(is_moved.any() and (shifts[~is_moved] <= reach).all())


def accept_splines(curve: Any) -> None:
    """Take the splines as they now are for the route's own, so that the next rebuild may overwrite them."""
    if build := read_build(curve):
        now = Snapshot.of(curve)
        if len(now.forms) != len(build.by_hand):
            build = replace(build, owners=np.full(len(build.owners), -1), strands=1)
        store_build(curve, replace(build, snapshot=now, by_hand=np.zeros(len(now.forms), bool), inputs=""))


def discard_edits(curve: Any) -> None:
    """Have the next update build the curve from its route again."""
    accept_splines(curve)
    amend_build(curve, is_stale=True)


def look_of(curve: Any) -> dict[str, Any]:
    """The settings of the whole curve, with an object as its name."""
    return {name: getattr(value := getattr(curve, name), "name", value) for name in _LOOK}


def set_by_artist(curve: Any, settings: Settings) -> set[str]:
    """The settings that were keyed, or changed since we made them. A change of the option behind one wins."""
    facts, now = build_facts(curve), look_of(curve)
    if not facts:
        return set()
    old, new = values_of(from_text(facts["choices"])), values_of(settings.choices)
    keyed = set(animated_paths(curve))
    return {
        name
        for name, options in _LOOK.items()
        if (name in keyed or now[name] != facts["look"][name])
        and all(old[each] == new[each] for each in options)
    }


def _size_name(body: str) -> str:
    return "bevel_depth" if body == "TUBE" else "extrude"


def body_size(curve: Any, body: str) -> float:
    """The bevel or extrusion of this body. Zero if the artist has keyed it, or replaced the bevel."""
    name = _size_name(body)
    is_ours = body != "NONE" and curve.bevel_mode == "ROUND" and name not in animated_paths(curve)
    return getattr(curve, name) if is_ours else 0.0


def resize_body(curve: Any, width: float) -> None:
    """Give the body another width, and leave the splines alone."""
    build, recipe = read_build(curve), recipe_of(curve)
    body = values_of(from_text(recipe.choices))["body"]
    if build is None or not (build.width and body_size(curve, body)):
        raise EditedByHand
    size = build.size * width / build.width
    setattr(curve, _size_name(body), size)
    size = body_size(curve, body)
    look = build.look | {_size_name(body): size}
    store_build(curve, replace(build, width=width, size=size, look=look, choices=recipe.choices))


def _is_in_place(build: Build, matrix: Array) -> bool:
    return np.allclose(matrix, build.matrix, atol=1e-4 * np.abs(build.matrix).max())


def _route(curve: Any) -> Route:
    route = read_route(curve)
    if route is None:
        raise Refusal("The recipe is damaged: it has no route")
    return route


def _transformed(curve: Any, build: Build, change: Change, now: Snapshot) -> Build:
    assert change.matrix is not None
    route = _route(curve).moved(change.matrix)
    if not build.width and change.radius_scale != 1:  # a body takes it up in its width
        own = route.geometry.radius
        radius = change.radius_scale * (np.ones(len(route.geometry.positions)) if own is None else own)
        route = replace(route, geometry=replace(route.geometry, radius=radius))
    store_route(curve, route)
    carry_record(curve, matrix=change.matrix)
    return replace(build, snapshot=now, matrix=build.matrix @ np.linalg.inv(change.matrix))


def _without_deleted(curve: Any, build: Build, origins: Array, now: Snapshot) -> Build:
    """A path goes with its splines. Deleting only some strands of a rope is an edit by hand."""
    places = np.full(len(build.by_hand) + 1, -1)
    places[origins] = np.arange(len(origins))
    is_left = (places[:-1] >= 0).reshape(-1, build.strands)
    if (is_left.any(axis=1) != is_left.all(axis=1)).any() or not (keep := places[build.owners] >= 0).any():
        return build
    store_route(curve, _route(curve).subset(keep))
    carry_record(curve, splines=origins)
    owners = places[build.owners[keep]]
    return replace(build, snapshot=now, by_hand=build.by_hand[origins], owners=owners)


def _with_reversed(curve: Any, build: Build, turned: Array, now: Snapshot) -> Build:
    """After Switch Direction. A spline that joins several paths takes its direction from none of them."""
    if not np.array_equal(build.owners[build.owners >= 0], np.arange(len(turned))):
        return build
    store_route(curve, _route(curve).reversed((build.owners >= 0) & turned[build.owners]))
    return replace(build, snapshot=now, is_stale=True)  # its tilt and its record are still the old way round


def _with_seen_width(curve: Any, build: Build, matrix: Array, change: Change) -> Build:
    """The Width becomes what the artist has made it, by the bevel or by scaling the object."""
    recipe = recipe_of(curve)
    choices, built = from_text(recipe.choices), from_text(build.choices)
    values = values_of(built)
    size, scale = body_size(curve, values["body"]), float(width_scale(values["body"], matrix))
    if not (size and build.size and scale and build.scale):
        return build
    ratio = size / build.size * change.radius_scale * scale / build.scale
    if follows_objects(curve) or values["surface"] or values["sag"] is not None:  # rebuilt as it is scaled
        ratio, scale = size / build.size, build.scale
    if abs(ratio - 1) < 1e-5:
        return build if change.matrix is None else replace(build, size=size, scale=scale)
    width = float(f"{build.width * ratio:.6g}")
    if all(choices.get(name) == built.get(name) for name in ("width", "preset")):
        is_current = choices == built
        set_choices(recipe, choices | {"width": width})
        build = replace(build, choices=recipe.choices) if is_current else build
    look = build.look | {_size_name(values["body"]): size}
    return replace(build, width=width, size=size, scale=scale, look=look)
