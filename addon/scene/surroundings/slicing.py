"""Runs long work in slices, between which Blender can draw and take an Esc.

An extension may start no thread, and a fit cannot stop in the middle. So each slice starts the work again,
and passes quickly over what the solver has kept in its checkpoints.
"""

from collections.abc import Callable
from time import perf_counter
from typing import Any, ClassVar, TypeVar

Result = TypeVar("Result")

# A slice lasts at least so many seconds, and so many times as long as it took to reach its first new
# checkpoint.
_SHORTEST, _OF_REPLAY = 0.5, 1.5


class _SliceOver(BaseException):
    """Not an `Exception`, so that nothing on the way mistakes it for a failure."""


class SlicedJob:
    running: ClassVar["SlicedJob | None"] = None  # the one that fits belong to, during a slice

    def __init__(self) -> None:
        self.checkpoints: dict[Any, Any] = {}
        self.share = 0.0  # of the fit that was broken off
        self._start = self._length = 0.0
        self._kept = 0

    def run_slice(self, work: Callable[[], Result]) -> Result | None:
        """The result of `work`, or None if it is not finished. It must change nothing before its last fit."""
        self._start, self._kept = perf_counter(), len(self.checkpoints)
        self._length, SlicedJob.running = 0.0, self
        try:
            return work()
        except _SliceOver:
            return None
        finally:
            SlicedJob.running = None

    def watching(self, progress: Callable[[float], None] | None) -> Callable[[float], None]:
        """`progress`, which also ends the slice just after a checkpoint, once that is due."""

        def watch(share: float) -> None:
            if progress:
                progress(share)
            if len(self.checkpoints) > self._kept:
                self._kept, elapsed = len(self.checkpoints), perf_counter() - self._start
                self._length = self._length or max(_SHORTEST, _OF_REPLAY * elapsed)
                if elapsed > self._length:
                    self.share = share
                    raise _SliceOver

        return watch
