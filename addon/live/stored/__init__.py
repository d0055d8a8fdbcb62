"""Reads and writes a curve's recipe: its options, its route, and how it was last built.

All of it is in the datablock that holds the splines, so saving, copying and undo keep them in step.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import bpy
import numpy as np

from ....solver import FitError
from ....solver.vectors import Array
from ...forms.properties import (
    choices_with_names,
    merged,
    remember_sizes,
    set_choices,
    settings_with_sizes,
    sizes_of,
)
from ...recipe.errors import Refusal, check_format
from ...recipe.settings import Choices, Settings, applying, from_text
from ...scene.record import read_record, store_group
from ..route import Route
from .packing import pack, unpack
from .snapshots import Snapshot

FORMAT = 1
PROPERTY, OLD_LINK = "fair_curves_recipe", "fair_curves_link"
# Custom properties of the curve that exist while it follows a source, or its own points.
LINK_KEY, KEEP_KEY = "fair_curves_link_memory", "fair_curves_keep"
DRIVER_KEY = "fair_curves_link_dependency"  # which is driven by the objects that it follows

_Stored = TypeVar("_Stored")


@dataclass(frozen=True)
class Build:
    """How a curve was last written."""

    snapshot: Snapshot
    by_hand: Array  # (k,) the splines of the snapshot that the route did not give
    owners: Array  # for each path of the route, the first spline that it gave, or -1
    strands: int  # how many splines in a row each path gave
    choices: str  # the recipe's
    matrix: Array  # of the object in whose space it was written
    width: float  # in the world
    size: float  # the bevel or extrusion that gave that width, ...
    scale: float  # ... under this scale of the object
    look: dict[str, Any]  # the settings of the whole curve, as we left them
    inputs: str = ""  # a digest of all that a live link read, to tell when nothing needs doing
    has_handles: bool = False  # whether the route has
    is_stale: bool = False  # whether it must be built again, though its options are the same
    warnings: tuple[str, ...] = ()
    fold_radius: float = 0.0  # the least radius at which its body would not fold, if it does


def has_recipe(curve: Any) -> bool:
    """Asked without touching the property, which would create it."""
    return (
        PROPERTY in curve.bl_rna.properties
        and curve.is_property_set(PROPERTY)
        and bool(recipe_of(curve).format)
    )


def recipe_of(curve: Any) -> Any:
    return getattr(curve, PROPERTY)


def curves_with_recipes() -> list[Any]:
    return [curve for curve in bpy.data.curves if curve.users and has_recipe(curve)]


def is_linked(curve: Any) -> bool:
    """Whether it follows the paths of a source."""
    return LINK_KEY in curve


def is_kept(curve: Any) -> bool:
    """Whether it follows its own points."""
    return KEEP_KEY in curve


def supports_of(curve: Any) -> list[Any]:
    """The objects that it is strung between. One that was removed is None."""
    return [each.object for each in recipe_of(curve).supports] if has_recipe(curve) else []


def curves_following(obj: Any) -> list[Any]:
    followers = (each for each in bpy.data.curves if DRIVER_KEY in each and each.users and has_recipe(each))
    return [each for each in followers if recipe_of(each).source == obj or obj in supports_of(each)]


def follows_objects(curve: Any) -> bool:
    return is_linked(curve) or (DRIVER_KEY in curve and bool(supports_of(curve)))


def begin(curve: Any) -> Any:
    """The curve's recipe, which is started if it has none."""
    recipe = recipe_of(curve)
    if not recipe.format:
        recipe.format = FORMAT
    return recipe


def settings_of(curve: Any, changes: Choices | None = None) -> Settings:
    """The stored options, with the `changes` over them. A distance that was sized to the paths stays so.

    Raises `Refusal` if they are beyond this version, or cannot be used together.
    """
    stored, sizes = {}, {}
    if has_recipe(curve):
        recipe = recipe_of(curve)
        check_format(recipe.format, FORMAT, "The recipe")
        stored, sizes = choices_with_names(recipe), sizes_of(recipe, changes or {})
    if is_kept(curve):
        stored["keep_fair"] = True
    try:
        return settings_with_sizes(applying(merged(stored, changes or {})), sizes)
    except FitError as error:
        raise Refusal(str(error) if changes else f"Its stored settings cannot be used: {error}") from error


def check_readable(curve: Any) -> None:
    """Raises `Refusal` if anything that a rebuild would replace is beyond this version."""
    read_record(curve)
    if has_recipe(curve):
        check_format(recipe_of(curve).format, FORMAT, "The recipe")
        from_text(recipe_of(curve).choices)


def store_settings(curve: Any, used: Settings) -> None:
    """Make the settings that a fit used the recipe's."""
    recipe, choices = begin(curve), {name: each for name, each in used.choices.items() if name != "keep_fair"}
    remember_sizes(recipe, used)
    stored = from_text(recipe.choices)
    # The options of other schemes are kept for a change of mind.
    set_choices(recipe, stored if applying(stored) == choices else choices)


def read_route(curve: Any) -> Route | None:
    """In the curve's own space. None for a curve that was drawn by hand."""
    return _read(curve, "route", Route.of_items)


def store_route(curve: Any, route: Route) -> None:
    """`route` is in the curve's own space."""
    store_group(begin(curve), "route", pack(route.items()))


def read_build(curve: Any) -> Build | None:
    def build(items: dict[str, Any]) -> Build:
        snapshot = Snapshot(*(items.pop(name) for name in ("forms", "places", "values")))
        return Build(snapshot, warnings=tuple(items.pop("warnings")), **items)

    return _read(curve, "build", build)


def build_facts(curve: Any) -> Mapping[str, Any]:
    """The fields of its `Build` that are not arrays, which a panel can afford to read."""
    return _read(curve, "build", dict, with_arrays=False) or {}


def store_build(curve: Any, build: Build) -> None:
    items = {name: each for name, each in vars(build).items() if name != "snapshot"}
    store_group(begin(curve), "build", pack(items | vars(build.snapshot)))


def amend_build(curve: Any, **changes: Any) -> None:
    if build := read_build(curve):
        store_build(curve, replace(build, **changes))


def is_out_of_date(curve: Any) -> bool:
    """Whether an option has changed since the curve was built."""
    facts = build_facts(curve)
    return facts.get("is_stale") or from_text(recipe_of(curve).choices) != from_text(facts.get("choices", ""))


def matrix_of(obj: Any, depsgraph: Any) -> Array:
    """A render moves only its own copies of the objects."""
    return np.array(obj.evaluated_get(depsgraph).matrix_world, float)


def _read(
    curve: Any, key: str, make: Callable[[dict[str, Any]], _Stored], with_arrays: bool = True
) -> _Stored | None:
    if not has_recipe(curve) or key not in (recipe := recipe_of(curve)):
        return None
    check_format(recipe.format, FORMAT, "The recipe")
    try:
        return make(unpack(recipe[key], with_arrays))
    except (KeyError, TypeError, ValueError) as error:
        raise Refusal("The recipe is damaged, or needs a newer Fair Curves") from error
