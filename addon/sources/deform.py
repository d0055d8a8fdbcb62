"""Shape keys and vertex groups, which Blender will not apply without also applying the modifiers."""

from typing import Any

import numpy as np

from ...solver.vectors import Array
from .. import bulk


def group_weights(mesh: Any, group: int) -> Array:
    """Each vertex's weight in a group. Blender has no bulk access to these."""
    weights = (sum(each.weight for each in vertex.groups if each.group == group) for vertex in mesh.vertices)
    return np.fromiter(weights, float, len(mesh.vertices))


def with_shape_keys(obj: Any) -> Array:
    """The positions of a mesh's vertices as its relative shape keys now place them."""

    def shape(block: Any) -> Array:
        return bulk.get(block.data, "co", width=3).astype(float)

    keys = obj.data.shape_keys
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
