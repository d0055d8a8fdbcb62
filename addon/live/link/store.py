"""What a live link remembers between updates, to find its paths in the source again."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....solver.toolkit import Routes
from ....solver.vectors import Array
from ...recipe.errors import Refusal, check_format
from ...scene.record import store_group
from ..stored import LINK_KEY
from .track import TrackedPaths

FORMAT = 1


@dataclass(frozen=True)
class LinkState:
    track: TrackedPaths
    whole: bool  # the paths were all that the source had, and not a selection
    cage: TrackedPaths | None = None  # the same paths under the source's Subdivision, whose level may change


def remember(curve: Any, state: LinkState) -> None:
    stored = {"format": FORMAT, **_packed(state.track), "whole": state.whole}
    store_group(curve, LINK_KEY, stored | ({"cage": _packed(state.cage)} if state.cage else {}))


def recall(curve: Any) -> LinkState:
    """Raises `Refusal` for a link that this version could misread."""
    stored = curve[LINK_KEY]
    check_format(stored.get("format") if hasattr(stored, "get") else None, FORMAT, "The link")
    try:
        cage = _unpacked(stored["cage"]) if "cage" in stored else None
        return LinkState(_unpacked(stored), stored["whole"], cage)
    except (KeyError, TypeError, ValueError) as error:
        raise Refusal("The link is damaged") from error


def _packed(track: TrackedPaths) -> dict[str, Any]:
    """The exits, like the cage, are hints within format 1: an older release can do without them."""
    packed = {
        "vertices": track.routes.vertices.astype("<i4").tobytes(),
        "counts": track.routes.counts.astype("<i4").tobytes(),
        "closed": track.routes.closed.tobytes(),
        "positions": track.positions.astype("<f4").tobytes(),
        "along_edges": track.along_edges,
        "vertex_count": track.vertex_count,
        "edge_sum": track.edge_sum,
    }
    if track.exits is not None and track.exit_positions is not None:
        packed["exits"] = track.exits.astype("<i4").tobytes()
        packed["exit_positions"] = track.exit_positions.astype("<f4").tobytes()
    return packed


def _unpacked(stored: Any) -> TrackedPaths:
    routes = Routes.of(
        _array(stored["vertices"], "<i4"), _array(stored["counts"], "<i4"), _array(stored["closed"], bool)
    )
    facts = [stored[name] for name in ("along_edges", "vertex_count", "edge_sum")]
    if "exits" in stored:
        facts += [_array(stored["exits"], "<i4", 2), _array(stored["exit_positions"], "<f4", 3)]
    return TrackedPaths(routes, _array(stored["positions"], "<f4", 3), *facts)


def _array(stored: bytes, dtype: Any, *row: int) -> Array:
    return np.frombuffer(stored, dtype).reshape(-1, *row)
