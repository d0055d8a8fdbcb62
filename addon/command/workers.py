"""The processes that do the converting.

Blender runs only in them. So a file that crashes it fails alone, its chatter stays off the terminal, and
Ctrl-C need not wait for it. `serving` is their own side.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from .convert import STAGES, Conversion
from .serving import ANSWER, MAILBOX, STAGE
from .status import NO_MEMORY

_HOME = Path(__file__).parents[3]  # the folder that holds the package
# The solver gains nothing from BLAS's threads, which take memory; and glibc is to hand large arrays back.
_THRIFT = {
    "OPENBLAS_NUM_THREADS": "1",
    "MALLOC_MMAP_THRESHOLD_": "2000000",
    "MALLOC_TRIM_THRESHOLD_": "16000000",
}
_KILLED = -9  # the status that the system leaves when it takes a process's memory back
_OF_MEMORY = re.compile(r"MemoryError|[Mm]emory alloc|[CM]alloc.* null|bad_alloc|allocate memory|map segment")


class Worker:
    """One process, as the command sees it."""

    def __init__(self, command: Sequence[str]) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="fair-curves-", ignore_cleanup_errors=True)
        self._answer, self._log = Path(self._folder.name, ANSWER), Path(self._folder.name, "log")
        self._stage = Path(self._folder.name, STAGE)
        # Its temporary files go where they are removed even if it is killed.
        environment = _THRIFT | os.environ | dict.fromkeys((MAILBOX, "TMPDIR", "TEMP"), self._folder.name)
        if str(_HOME) in sys.path:  # where this copy was found, which may be just the working folder
            environment["PYTHONPATH"] = os.pathsep.join(filter(None, (os.getenv("PYTHONPATH"), str(_HOME))))
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=log, env=environment
            )

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    @property
    def stage(self) -> int:
        """How many of the `STAGES` of its task are behind it."""
        with suppress(OSError):
            return min(max(self._stage.stat().st_size - 1, 0), len(STAGES) - 1)
        return 0

    def start(self, source: Path, output: Path, preview: Path | None) -> None:
        task = json.dumps([path and str(path) for path in (source, output, preview)])
        assert self._process.stdin
        with suppress(OSError):  # if it has died, `outcome` says so
            self._process.stdin.write(f"{task}\n".encode())
            self._process.stdin.flush()

    def outcome(self) -> Conversion | None:
        """The answer to the task, or None while it is being worked on."""
        was_alive = self.is_alive  # asked first, since it may answer and then end
        if self._answer.exists():
            answer = json.loads(self._answer.read_text(encoding="utf-8"))
            self._answer.unlink()
            self._stage.unlink(missing_ok=True)
            return Conversion(**answer)
        if was_alive:
            return None
        log = self._log.read_text(encoding="utf-8", errors="replace").strip().splitlines()
        if self._process.returncode == _KILLED:
            return Conversion(
                error="the conversion was killed, most likely because the system ran out of memory"
            )
        if _OF_MEMORY.search("\n".join(log)):
            return Conversion(error=NO_MEMORY)
        if not shutil.disk_usage(self._folder.name).free:
            return Conversion(error=f"there is no room on the disk that holds {tempfile.gettempdir()}")
        return Conversion(
            error=": ".join([f"the conversion crashed (status {self._process.returncode})", *log[-1:]])
        )

    def close(self) -> None:
        """A worker holds nothing but drafts, so it is not asked to finish."""
        self._process.kill()
        self._process.communicate()
        self._folder.cleanup()
