"""The processes that do the converting.

Blender runs only in them. So a file that crashes it fails alone, its chatter stays off the terminal, and
Ctrl-C need not wait for it. A worker is this same command, started with ``MAILBOX`` set to a folder. It
reads a task from each line of its input, and answers by putting a file into that folder.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from .convert import Outcome, Request, convert

MAILBOX = "FAIR_CURVES_MAILBOX"
_ANSWER = "outcome.json"
_HOME = Path(__file__).parents[3]  # the folder that holds the package


class Worker:
    """One process, as the command sees it."""

    def __init__(self, command: Sequence[str]) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="fair-curves-", ignore_cleanup_errors=True)
        self._answer, self._log = Path(self._folder.name, _ANSWER), Path(self._folder.name, "log")
        # Its temporary files go where they are removed even if it is killed.
        environment = os.environ | dict.fromkeys((MAILBOX, "TMPDIR", "TEMP"), self._folder.name)
        if str(_HOME) in sys.path:  # where this copy was found, which may be just the working folder
            environment["PYTHONPATH"] = os.pathsep.join(filter(None, (os.getenv("PYTHONPATH"), str(_HOME))))
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=log, env=environment
            )

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def start(self, source: Path, output: Path, preview: Path | None) -> None:
        task = json.dumps([path and str(path) for path in (source, output, preview)])
        assert self._process.stdin
        with suppress(OSError):  # if it has died, `outcome` says so
            self._process.stdin.write(f"{task}\n".encode())
            self._process.stdin.flush()

    def outcome(self) -> Outcome | None:
        """The answer to the task, or None while it is being worked on."""
        was_alive = self.is_alive  # asked first, since it may answer and then end
        if self._answer.exists():
            answer = json.loads(self._answer.read_text(encoding="utf-8"))
            self._answer.unlink()
            return Outcome(**answer)
        if was_alive:
            return None
        last_words = self._log.read_text(encoding="utf-8", errors="replace").strip().splitlines()[-1:]
        return Outcome(
            error=": ".join([f"the conversion crashed (status {self._process.returncode})", *last_words])
        )

    def close(self) -> None:
        """A worker holds nothing but drafts, so it is not asked to finish."""
        self._process.kill()
        self._process.communicate()
        self._folder.cleanup()


def serve(mailbox: Path, request: Request) -> None:
    """Be a worker until the input ends."""
    for task in iter(sys.stdin.readline, ""):
        source, output, preview = json.loads(task)
        outcome = convert(Path(source), Path(output), Path(preview) if preview else None, request)
        draft = mailbox / "draft"
        draft.write_text(json.dumps(asdict(outcome)), encoding="utf-8")
        draft.replace(mailbox / _ANSWER)
