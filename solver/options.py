"""Declares an option once, for the solver's checks, the panels and the command line alike."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any

import numpy as np

from .errors import FitError


@dataclass(frozen=True)
class Option:
    """A flag, a number, a choice or a name, as the type of `default` says."""

    name: str
    label: str
    help: str
    default: Any
    low: float | None = None
    high: float | None = None
    usual: tuple[float, float] | None = None  # the range for a slider, where the limits are far wider
    choices: tuple[tuple[str, str, str], ...] = ()  # value, label, help
    optional: bool = False  # a number for which None means "choose for me"
    many: bool = False  # scripts may also give one number per vertex or span
    unit: str = ""  # "ANGLE" (radians), "LENGTH" or "VELOCITY", as Blender names them
    whole: bool = False  # a number that counts something
    pointer: str = ""  # "MESH", "CURVE" or "COLLECTION": the value is the name of one, or "" for none
    start: float | None = None  # what an optional number is when it is first switched on
    section: str = ""  # the title of the folded part of a panel that holds it
    appearance: bool = False  # whether it leaves the curve's shape alone
    # Whether it has any effect, given every option's value by name. A panel hides it otherwise.
    needs: Callable[[Mapping[str, Any]], Any] | None = None

    def check(self, value: Any) -> None:
        if self.choices:
            allowed = [choice[0] for choice in self.choices]
            if not isinstance(value, str) or value not in allowed:
                raise FitError(self.name, f"must be one of {', '.join(allowed)}, not {value!r}")
        elif self.pointer:
            if not isinstance(value, str):
                raise FitError(self.name, f"must be a name, not {value!r}")
        elif isinstance(self.default, bool):
            if not isinstance(value, bool | np.bool_):
                raise FitError(self.name, f"must be True or False, not {value!r}")
        elif value is not None or not self.optional:
            self._check_numbers(value)

    def _check_numbers(self, value: Any) -> None:
        numbers = as_floats(self.name, value)
        if numbers.ndim > self.many:
            raise FitError(self.name, "must be one number" + ", or a flat list of numbers" * self.many)
        if self.whole and (numbers != np.rint(numbers)).any():
            raise FitError(self.name, f"must be a whole number, not {value!r}")
        low, high = -np.inf if self.low is None else self.low, np.inf if self.high is None else self.high
        # Blender stores properties in float32, which can carry a limit just past itself.
        rounding = 1e-7 * abs(numbers)
        bad = np.flatnonzero(
            ~(np.isfinite(numbers) & (numbers + rounding >= low) & (numbers - rounding <= high))
        )
        if len(bad):
            rule = f"must be from {low:g} to {high:g}, not {numbers.flat[bad[0]]:g}"
            raise FitError(self.name, rule, int(bad[0]) if numbers.ndim else None)


def as_floats(argument: str, value: Any, path: int | None = None) -> np.ndarray:
    """Numbers from whatever holds them: arrays, data frames, lists, or iterators such as `zip`."""
    if isinstance(value, Iterator):
        value = [list(row) if isinstance(row, Iterator) else row for row in value]
        masked = next((index for index, row in enumerate(value) if _first_masked(row) is not None), None)
    else:
        masked = _first_masked(value)
    if masked is not None:
        raise FitError(argument, "a value is masked; fill it in, or leave its row out", masked, path)
    try:
        array = np.asarray(value)
        if value is not None and array.dtype.kind in "biufO":
            return array.astype(float, copy=False)
    except (TypeError, ValueError):
        pass
    raise FitError(argument, "must hold real numbers only, in rows of one length", path=path)


def _first_masked(value: Any) -> int | None:
    """The first row that holds a masked value. numpy would silently give what lies under the mask."""
    if isinstance(value, np.ma.MaskedArray):
        rows = np.nonzero(np.atleast_1d(np.ma.getmaskarray(value)))[0]
        return int(rows[0]) if len(rows) else None
    if isinstance(value, list | tuple) and any(
        issubclass(t, np.ma.MaskedArray) for t in set(map(type, value))
    ):
        return next((index for index, row in enumerate(value) if np.ma.is_masked(row)), None)
    return None


def option(default: Any, label: str, help: str, **rules: Any) -> Any:  # noqa: A002
    """A dataclass field that is also an `Option`; `rules` are that class's other fields."""
    return field(default=default, metadata={"option": {"label": label, "help": help, **rules}})


def options_of(scheme: Any) -> tuple[Option, ...]:
    """The options that a scheme, or its class, declares, in order."""
    return _declared(scheme if isinstance(scheme, type) else type(scheme))


@cache
def _declared(scheme: Any) -> tuple[Option, ...]:
    declared = (f for f in fields(scheme) if "option" in f.metadata)
    return tuple(Option(name=f.name, default=f.default, **f.metadata["option"]) for f in declared)
