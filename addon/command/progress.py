"""What the command prints: a line for each file, and on a terminal a bar below them."""

import os
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import TextIO

from .convert import STAGES

_WIDTH = 30
_PATIENCE = 0.5  # seconds that a single file may take before it gets a bar


class Progress:
    def __init__(self, total: int, quiet: bool) -> None:
        self._total, self._done, self._quiet = total, 0, quiet
        self._has_bar = not quiet and sys.stderr.isatty()
        self._start, self._shown = time.monotonic(), ""
        self._stages: Sequence[int] = ()
        self._draw()

    def advance(self) -> None:
        self._done, self._stages = self._done + 1, ()
        self._draw()

    def working(self, stages: Sequence[int]) -> None:
        """`stages` says how far each file that is under way has come."""
        self._stages = stages
        self._draw()

    def say(self, message: str) -> None:
        if not self._quiet:
            self._print(message, sys.stdout)

    def warn(self, message: str) -> None:
        self._print(message, sys.stderr)

    def close(self) -> None:
        self._erase()
        self._has_bar = False

    def _print(self, message: str, stream: TextIO) -> None:
        """Names come from files, so they may hold what would steer a terminal, or what it cannot show."""
        shown = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in message)
        encoding = stream.encoding or "utf-8"
        self._erase()
        _write(stream, shown.encode(encoding, "backslashreplace").decode(encoding) + "\n")
        self._draw()

    def _draw(self) -> None:
        seconds = time.monotonic() - self._start
        if not self._has_bar or (self._total == 1 and seconds < _PATIENCE):
            return
        filled = int(_WIDTH * (self._done + sum(self._stages) / len(STAGES)) / self._total)
        bar = f"[{'#' * filled:-<{_WIDTH}}] {self._done}/{self._total}"
        if self._stages:
            bar += f" {STAGES[self._stages[0]]}, {seconds:.0f} s"
        if bar != self._shown:
            _write(sys.stderr, f"\r{bar:<{len(self._shown)}}")
            self._shown = bar

    def _erase(self) -> None:
        if self._shown:
            _write(sys.stderr, f"\r{' ' * len(self._shown)}\r")
            self._shown = ""


def _write(stream: TextIO, text: str) -> None:
    try:
        print(text, end="", file=stream, flush=True)
    except OSError:  # as after "| head": nobody is listening, but the files are still wanted
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
