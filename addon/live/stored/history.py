"""Undo in a curve's Edit Mode brings back its points, but not its recipe. So those are kept here."""

from hashlib import sha1
from typing import Any

from ...forms.properties import set_choices
from ...recipe.presets import SIZABLE
from ...recipe.settings import from_text
from ...scene.record import KEY, store_group
from . import has_recipe, recipe_of
from .snapshots import Snapshot

_MOST_STATES = 64
_GROUPS = ("route", "build")

_STATES: dict[bytes, dict[str, Any]] = {}  # by a digest of the curve's points


def note(curve: Any) -> None:
    """Keep the recipe that goes with the curve's present points. Call it before and after a write."""
    if not (curve.is_editmode and has_recipe(curve) and KEY in curve):
        return
    recipe, key = recipe_of(curve), _digest(curve)
    _STATES.pop(key, None)
    _STATES[key] = {
        "groups": {name: recipe[name].to_dict() for name in _GROUPS if name in recipe},
        "sizes": {name: getattr(recipe, f"sized_{name}") for name in SIZABLE},
        "choices": recipe.choices,
        "record": curve[KEY].to_dict(),
    }
    if len(_STATES) > _MOST_STATES:
        del _STATES[next(iter(_STATES))]


def restore(curve: Any) -> None:
    """After Undo or Redo."""
    if not (_STATES and curve.is_editmode and (state := _STATES.get(_digest(curve)))):
        return
    recipe = recipe_of(curve)
    for name, group in state["groups"].items():
        store_group(recipe, name, group)
    for name, size in state["sizes"].items():
        setattr(recipe, f"sized_{name}", size)
    set_choices(recipe, from_text(state["choices"]))
    store_group(curve, KEY, state["record"])


def forget() -> None:
    _STATES.clear()


def _digest(curve: Any) -> bytes:
    now = Snapshot.of(curve)
    parts = (str(curve.session_uid).encode(), now.places[:, 0].tobytes(), now.values.tobytes())
    return sha1(b"".join(parts), usedforsecurity=False).digest()
