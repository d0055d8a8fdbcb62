"""What the command prints: a line for each file, and on a terminal a bar below them."""

import os
import sys
from typing import TextIO

_WIDTH = 30


class Progress:
    def __init__(self, total: int, quiet: bool) -> None:
        self._total, self._done, self._quiet = total, 0, quiet
        self._has_bar = total > 1 and not quiet and sys.stderr.isatty()
        self._draw()

    def advance(self) -> None:
        self._done += 1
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
        try:
            print(shown.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
        except BrokenPipeError:  # as after "| head": nobody is listening, but the files are still wanted
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        self._draw()

    def _bar(self) -> str:
        filled = _WIDTH * self._done // self._total
        return f"[{'#' * filled:-<{_WIDTH}}] {self._done}/{self._total}"

    def _draw(self) -> None:
        if self._has_bar:
            print(f"\r{self._bar()}", end="", file=sys.stderr, flush=True)

    def _erase(self) -> None:
        if self._has_bar:
            print(f"\r{' ' * len(self._bar())}\r", end="", file=sys.stderr, flush=True)
