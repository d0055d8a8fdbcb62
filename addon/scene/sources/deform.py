"""What moves a source's points before its modifiers do. Blender will not apply the one without the other."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ....solver.vectors import Array
from .. import bulk


def group_weights(mesh: Any, group: int) -> Array:
    """Each vertex's weight in a group. Blender has no bulk access to these."""
    weights = (sum(each.weight for each in vertex.groups if each.group == group) for vertex in mesh.vertices)
    return np.fromiter(weights, float, len(mesh.vertices))


def with_shape_keys(obj: Any, keys: Any) -> Array:
    """The positions of a mesh's vertices as its relative shape `keys` place them."""

    def shape(block: Any) -> Array:
        return bulk.get(block.data, "co", width=3).astype(float)

    if obj.show_only_shape_key:
        return shape(obj.active_shape_key)
    positions = shape(keys.reference_key)
    for block in keys.key_blocks[1:] if keys.use_relative else ():
        if block.value and not block.mute:
            offset = block.value * (shape(block) - shape(block.relative_key))
            if group := obj.vertex_groups.get(block.vertex_group):
                offset *= group_weights(obj.data, group.index)[:, None]
            positions += offset
    return positions


def has_animated_points(data: Any) -> bool:
    """Whether a keyframe or a driver acts on a single vertex or control point."""
    return any(word in path for path in animated_paths(data) for word in ("vertices[", "points[", "data["))


def animated_paths(data: Any) -> Iterator[str]:
    if not (animation := data.animation_data):
        return
    yield from (driver.data_path for driver in animation.drivers)
    in_tracks = (strip.action for track in animation.nla_tracks for strip in track.strips)
    for action in filter(None, (animation.action, *in_tracks)):
        # Actions have layers from Blender 4.4 on, and nothing else from 5.0.
        bags = [bag for layer in getattr(action, "layers", ()) for s in layer.strips for bag in s.channelbags]
        for holder in bags or [action]:
            yield from (each.data_path for each in getattr(holder, "fcurves", ()))
