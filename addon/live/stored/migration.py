"""Gives a recipe to a curve that has none: one from releases 0.1 and 0.2, or from the command line.

Those kept a curve's options in its record, its link, or Keep Fair's store. A curve from a library is left
alone, and so is one with anything that this version could misread.
"""

from typing import Any

import numpy as np

from ...forms.properties import set_choices
from ...recipe.presets import SIZABLE, SIZED
from ...recipe.settings import from_text, to_text, values_of
from ...scene.bodies import width_scale
from ...scene.guards import is_from_library, users_of
from ...scene.record import KEY, carry_record, joints_of, read_record, stored_choices
from ...scene.refitting import spline_paths
from .. import link
from ..edits import body_size, look_of
from ..keep import store as keep_store
from ..link.store import recall
from ..route import Route
from . import (
    KEEP_KEY,
    LINK_KEY,
    OLD_LINK,
    Build,
    begin,
    has_recipe,
    is_kept,
    is_linked,
    store_build,
    store_route,
)
from .snapshots import HANDLE_DRIFT, Snapshot, affine_between


def needs_migration(curve: Any) -> bool:
    return (KEY in curve or is_linked(curve) or is_kept(curve)) and not has_recipe(curve)


def old_link(curve: Any) -> Any:
    """The stored values of a released link's property group."""
    registered = curve.bl_system_properties_get() if hasattr(curve, "bl_system_properties_get") else None
    return (registered or {}).get(OLD_LINK) or curve.get(OLD_LINK) or {}


def check_old_stores(curve: Any) -> None:
    """Raises `Refusal` if any of them is beyond this version."""
    read_record(curve)
    stored_choices(curve)
    if is_linked(curve):
        recall(curve)
        from_text(old_link(curve).get("choices", ""))
    if is_kept(curve):
        keep_store.recall(curve)


def migrate(curve: Any) -> None:
    """The splines do not change. Raises `Refusal`, with nothing changed, as `check_old_stores` does."""
    if is_from_library(curve) or not needs_migration(curve):
        return
    check_old_stores(curve)
    users = users_of(curve)
    matrix = np.array(users[0].matrix_world) if users else np.eye(4)
    is_edited = _is_edited(curve)
    choices, sizes = _old_choices(curve, matrix)
    recipe = begin(curve)
    for name, size in sizes.items():
        setattr(recipe, f"sized_{name}", size)
    set_choices(recipe, choices)
    facts = {}
    if is_linked(curve):
        memory = curve[LINK_KEY]
        source = old_link(curve).get("source")
        recipe.source_name, recipe.source_is_part = source.name if source else "", not memory["whole"]
        recipe.source = source
        matrix, facts = (
            np.frombuffer(memory["matrix"], "<f4").reshape(4, 4).astype(float),
            {"inputs": memory["inputs"]},
        )
        if "source" in (old := old_link(curve)):
            old["source"] = None
        link.remove_property(curve, OLD_LINK)
        for name in ("matrix", "inputs", "written"):
            del memory[name]
    if is_kept(curve):
        curve[KEEP_KEY].pop("choices", None)
    if KEY in curve:
        adopt_splines(curve, matrix, is_edited, **facts)


def adopt_splines(curve: Any, matrix: Any, is_edited: bool, inputs: str = "") -> None:
    """Store a route and a build that describe the curve as it stands."""
    recipe, snapshot = begin(curve), Snapshot.of(curve)
    values, count = values_of(from_text(recipe.choices)), len(snapshot.forms)
    strands = values["strands"] if values["body"] == "TUBE" and count % values["strands"] == 0 else 1
    if not (paths := spline_paths(curve, np.eye(4), prefer_record=True)[::strands]):
        return
    if values["tilt"] == "SURFACE" and not values["surface"] and not is_linked(curve):
        # The faces are out of reach, but the points have their tilt.
        set_choices(recipe, from_text(recipe.choices) | {"tilt": "SOURCE"})
    store_route(curve, Route.of_paths(paths))
    width = max(recipe.sized_width, 0.0) if values["width"] == SIZED else values["width"] or 0.0
    scale, size = float(width_scale(values["body"], matrix)), body_size(curve, values["body"])
    by_hand, owners = np.full(count, is_edited), np.arange(0, count, strands)
    look = look_of(curve) | ({} if values["profile"] else {"bevel_mode": "ROUND"})
    store_build(
        curve,
        Build(snapshot, by_hand, owners, strands, recipe.choices, matrix, width, size, scale, look, inputs),
    )


def _old_choices(curve: Any, matrix: Any) -> tuple[dict[str, Any], dict[str, float]]:
    """With the distances that were sized to the paths."""
    if is_linked(curve):
        old = old_link(curve)
        sizes = {name: old[f"sized_{name}"] for name in SIZABLE if f"sized_{name}" in old}
        return from_text(old.get("choices", "")), sizes
    choices, sizes = stored_choices(curve) or {}, {}
    choices.pop("keep_fair", None)
    if is_kept(curve) and not choices:
        kept = from_text(curve[KEEP_KEY].get("choices", to_text({})))
        choices = {name: value for name, value in kept.items() if value != values_of({})[name]}
    values = values_of(choices)
    # The record holds a sized radius as a number. As a choice, it would ask for corners that a road may lack.
    if values["preset"] == "ROAD" and isinstance(values["fillet"], float):
        sizes["fillet"] = choices.pop("fillet")
    size = body_size(curve, values["body"])  # which the artist may have changed since
    if size and values["strands"] == 1:
        choices["width"] = float(f"{2 * size * width_scale(values['body'], matrix):.6g}")
    return choices, sizes


def _is_edited(curve: Any) -> bool:
    """As far as the old stores can tell. A transform that was applied is carried over to the record."""
    if is_linked(curve):
        return _differs(Snapshot.of(curve), curve, np.frombuffer(curve[LINK_KEY]["written"], "<f4"))
    record, joints = read_record(curve), joints_of(curve)
    if record is None or record.joints.shape != joints.shape or not len(joints):
        return True
    if not np.array_equal(record.joints.astype(np.float32), joints):
        # Any five points are some transform of any others.
        if len(joints) <= 5 or (matrix := affine_between(record.joints, joints)) is None:
            return True
        carry_record(curve, matrix=matrix)
        return False
    places, spans = Snapshot.of(curve).places.astype(float), Snapshot.of(curve).spans()
    for rows, written in zip(spans, record.polygons.tolist(), strict=False):
        polygon = places[rows][:, [1, 0, 2]].reshape(-1, 3)
        length = np.linalg.norm(np.diff(polygon, axis=0), axis=1).sum()
        if written and abs(length - written) > HANDLE_DRIFT * (written + np.abs(polygon).max()):
            return True
    return False


def _differs(now: Snapshot, curve: Any, written: Any) -> bool:
    """A released link stored its splines as one array, which ends with the handles."""
    is_bezier = np.repeat(now.forms[:, 2] == 0, now.forms[:, 0])
    plain = [spline for spline in curve.splines if spline.type != "BEZIER"]
    exact = np.concatenate(
        (
            now.forms[:, :2],
            [(each.type == "NURBS", each.order_u, each.use_bezier_u, each.use_endpoint_u) for each in plain],
            now.places[is_bezier, 0],
            np.column_stack([now.places[~is_bezier, 0], now.values[~is_bezier, 2]]),
            now.values[:, :2].T,
        ),
        axis=None,
        dtype=np.float32,
    )
    handles = now.places[is_bezier, 1:].swapaxes(0, 1).ravel()
    if len(exact) + len(handles) != len(written) or not np.array_equal(exact, written[: len(exact)]):
        return True
    return not (
        np.abs(handles - written[len(exact) :]) <= HANDLE_DRIFT * np.abs(handles).max(initial=0)
    ).all()
