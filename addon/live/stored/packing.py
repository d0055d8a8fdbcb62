"""Stores arrays and plain values together, as one group of Blender's custom properties. Needs no Blender."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

_HEADER = "header"


def pack(items: Mapping[str, Any]) -> dict[str, Any]:
    """Each array as its bytes, beside a JSON header with their types and shapes, and all other values."""
    arrays = {name: each for name, each in items.items() if isinstance(each, np.ndarray)}
    header = {
        "arrays": {name: (each.dtype.str, each.shape) for name, each in arrays.items()},
        "values": {name: each for name, each in items.items() if name not in arrays},
    }
    text = json.dumps(header, default=lambda number: number.item())
    return {_HEADER: text} | {name: each.tobytes() for name, each in arrays.items()}


def unpack(stored: Any, with_arrays: bool = True) -> dict[str, Any]:
    """The items that were packed. Raises `KeyError`, `TypeError` or `ValueError` if they are damaged."""
    header = json.loads(stored[_HEADER])
    arrays = header["arrays"].items() if with_arrays else ()
    return header["values"] | {
        name: np.frombuffer(stored[name], dtype).reshape(shape) for name, (dtype, shape) in arrays
    }
