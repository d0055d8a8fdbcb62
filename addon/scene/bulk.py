"""All bulk traffic between Blender's collections and numpy."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ...solver.vectors import Array

BEZIER = 2  # in the curve_type attribute
_ATTRIBUTE_TYPES: dict[str, tuple[str, DTypeLike, int]] = {
    "BOOLEAN": ("value", bool, 1),
    "FLOAT": ("value", np.float32, 1),
    "FLOAT_VECTOR": ("vector", np.float32, 3),
    "INT": ("value", np.int32, 1),
    "INT8": ("value", np.int32, 1),
    "INT32_2D": ("value", np.int32, 2),
}


def get(collection: Any, name: str, dtype: DTypeLike = np.float32, width: int = 1) -> Array:
    """One property of every item: shape (n,), or (n, width)."""
    return gather([collection], name, dtype, width)


def gather(collections: Sequence[Any], name: str, dtype: DTypeLike = np.float32, width: int = 1) -> Array:
    """As `get`, for several collections end to end."""
    sizes = [len(collection) * width for collection in collections]
    values, start = np.empty(sum(sizes), dtype), 0
    for collection, size in zip(collections, sizes, strict=True):
        if size:
            collection.foreach_get(name, values[start : start + size])
        start += size
    return values if width == 1 else values.reshape(-1, width)


def put(collection: Any, name: str, places: Sequence[int], values: Any) -> None:
    """Set a whole-number or true-or-false property of the items in these places, with no update for each."""
    column = get(collection, name, np.int32)
    column[list(places)] = values
    collection.foreach_set(name, column)


def scatter(collections: Sequence[Any], columns: Mapping[str, Array]) -> None:
    """Set properties of several collections, from arrays that hold their items end to end."""
    flat = []
    for name, values in columns.items():
        # Any type but Blender's own sends it down a path that converts item by item.
        own = {"f": np.float32, "i": np.int32}.get(values.dtype.kind, values.dtype)
        view = np.ascontiguousarray(values, own).ravel().data  # a memoryview is quicker to slice
        flat.append((name, view, int(np.prod(values.shape[1:]))))
    start = 0
    for collection in collections:
        end, write = start + len(collection), collection.foreach_set
        for name, view, width in flat:
            write(name, view[start * width : end * width])
        start = end


def attribute(data: Any, name: str, domain: str = "POINT", width: int = 1) -> Array | None:
    """A named attribute of a mesh, hair or a drawing; None unless it is there in that domain and width."""
    found = data.attributes.get(name)
    if found is None or found.domain != domain or found.data_type not in _ATTRIBUTE_TYPES:
        return None
    key, dtype, its_width = _ATTRIBUTE_TYPES[found.data_type]
    return get(found.data, key, dtype, width) if width == its_width else None


def attribute_or(default: Any, data: Any, name: str, count: int, domain: str = "POINT") -> Array:
    """A one-number attribute. Blender leaves out many that hold only their default."""
    values = attribute(data, name, domain)
    return np.full(count, default) if values is None else values
