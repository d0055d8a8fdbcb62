"""Runs work a block of columns at a time, to keep it in the processor's cache and bound its memory."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..vectors import Array

# Work that samples each column many times takes the smaller block.
BLOCK, SAMPLED_BLOCK = 8192, 2048


def in_blocks(work: Callable[..., Any], *arrays: Array, block: int = BLOCK, out: Array | None = None) -> Any:
    """`work(*arrays)`, for work that treats each column alone and returns an array or a tuple of them.

    `out` is room that a single result may use.
    """
    count = arrays[0].shape[-1]
    if count <= block:
        return work(*arrays)
    outputs = [] if out is None else [out]
    result = None
    for start in range(0, count, block):
        result = work(*(array[..., start : start + block] for array in arrays))
        parts = result if isinstance(result, tuple) else (result,)
        outputs = outputs or [np.empty((*part.shape[:-1], count), part.dtype) for part in parts]
        for output, part in zip(outputs, parts, strict=True):
            output[..., start : start + block] = part
    return tuple(outputs) if isinstance(result, tuple) else outputs[0]
