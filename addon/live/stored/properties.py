"""`Curve.fair_curves_recipe`, as Blender and scripts see it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from ...forms.properties import with_options
from ...recipe.errors import Refusal
from ...scene.guards import is_from_library
from .. import following, link
from ..update import request
from . import FORMAT, OLD_LINK, PROPERTY, begin, follows_objects, is_kept, is_linked, recipe_of
from .migration import needs_migration

_FOLLOWS = (
    ("NOTHING", "Nothing", "The curve keeps its own route, which Edit Route changes"),
    ("SOURCE", "Source", "Live Link: the curve follows its source as that is edited, moved or animated"),
    (
        "OWN_POINTS",
        "Own Points",
        "Keep Fair: the handles follow as you move, add and delete the curve's points",
    ),
)


def _changed(recipe: Any) -> None:
    begin(recipe.id_data)
    request(recipe.id_data)


def _attempt(recipe: Any, change: Callable[[Any], None]) -> None:
    """A property's setter cannot raise, so the reason goes to `problem`."""
    curve = recipe.id_data
    try:
        change(curve)
    except Refusal as refusal:
        recipe.problem = str(refusal)
        print(f"Fair Curves: {curve.name}: {refusal}")
    else:
        recipe.problem = ""
        request(curve)


def _get_follows(recipe: Any) -> int:
    return 1 if follows_objects(recipe.id_data) else 2 * is_kept(recipe.id_data)


def _set_follows(recipe: Any, index: int) -> None:
    def own_points(curve: Any) -> None:
        if not any(spline.type == "BEZIER" for spline in curve.splines):
            raise Refusal("Keep Fair needs a Bézier spline, and the curve has none")
        link.unlink(curve)
        following.follow_own_points(curve)

    if recipe.is_read_only:
        return
    if index != _get_follows(recipe):
        _attempt(recipe, (following.follow_nothing, following.follow_source, own_points)[index])
    elif recipe.problem == link.NO_SOURCE:
        recipe.problem = ""


def _switch(index: int, name: str, description: str) -> Any:
    def put(recipe: Any, value: bool) -> None:
        if value != (_get_follows(recipe) == index):
            _set_follows(recipe, index * value)

    return BoolProperty(
        name=name, description=description, get=lambda recipe: _get_follows(recipe) == index, set=put
    )


def _source_changed(recipe: Any, context: Any) -> None:
    """Picking another source follows that one. Our own changes set `source_name` first."""
    source, curve = recipe.source, recipe.id_data
    if source and not recipe.is_read_only and not (is_linked(curve) and source.name == recipe.source_name):
        _attempt(recipe, lambda curve: following.follow_source(curve, source))


class FairCurvesSupport(bpy.types.PropertyGroup):
    if TYPE_CHECKING:
        object: Any
    else:
        object: PointerProperty(
            type=bpy.types.Object,
            name="Support",
            description="An object that the cable hangs from",
            update=lambda support, context: request(support.id_data),
        )


@with_options(without={"keep_fair"}, changed=_changed)
class FairCurvesRecipe(bpy.types.PropertyGroup):
    @property
    def is_read_only(self) -> bool:
        """Data from a library, or from a newer version, stays as it is."""
        return is_from_library(self.id_data) or needs_migration(self.id_data) or self.format > FORMAT

    if TYPE_CHECKING:
        format: int
    else:
        format: IntProperty(description="The version of the recipe's format; 0 if the curve has none")
        follows: EnumProperty(
            name="Follows",
            description="What the curve follows",
            items=_FOLLOWS,
            get=_get_follows,
            set=_set_follows,
        )
        live: _switch(1, "Live Link", "Whether the curve follows its source")
        keep_fair: _switch(2, "Keep Fair", "Whether the curve follows its own points")
        source: PointerProperty(
            type=bpy.types.Object,
            name="Source",
            description="The object that the curve follows",
            update=_source_changed,
        )
        # A pointer would keep a deleted source in the file.
        source_name: StringProperty(description="The object that the route was read from")
        source_is_part: BoolProperty(description="Whether the route was a selection in that object")
        supports: CollectionProperty(
            type=FairCurvesSupport, description="The objects that it is strung between"
        )
        route_editor: PointerProperty(
            type=bpy.types.Object, description="The route, while it is being edited"
        )
        problem: StringProperty(
            name="Problem", description="Why the curve is not as its recipe says, if it is not"
        )


def register() -> None:
    bpy.utils.register_class(FairCurvesSupport)
    bpy.utils.register_class(FairCurvesRecipe)
    setattr(bpy.types.Curve, PROPERTY, PointerProperty(type=FairCurvesRecipe, name="Fair Curves Recipe"))
    setattr(bpy.types.Curve, OLD_LINK, property(recipe_of, doc="The released name of the recipe"))


def unregister() -> None:
    delattr(bpy.types.Curve, OLD_LINK)
    delattr(bpy.types.Curve, PROPERTY)
    bpy.utils.unregister_class(FairCurvesRecipe)
    bpy.utils.unregister_class(FairCurvesSupport)
