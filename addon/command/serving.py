"""A worker process from the inside.

A worker is this same command, started with ``MAILBOX`` set to a folder. It reads a task from each line of its
input, and answers by putting a file into that folder. The command ends a worker by killing it, so an input
that ends means that the command itself was killed. The worker then clears up after both, and leaves.
"""

import json
import os
import select
import shutil
import signal
import sys
from pathlib import Path
from typing import NoReturn

from .convert import convert
from .request import Request
from .status import Status

MAILBOX = "FAIR_CURVES_MAILBOX"
ANSWER = "outcome.json"
STAGE = "stage"  # a file that grows by a byte as each stage begins
_WATCH = 0.2  # seconds between looks at the input during a task


def serve(mailbox: Path, request: Request) -> NoReturn:
    leftovers = [mailbox]

    def leave() -> NoReturn:
        for folder in leftovers:
            if folder.name.lstrip(".").startswith("fair-curves-"):
                shutil.rmtree(folder, ignore_errors=True)
        os._exit(Status.INTERRUPTED)

    def watch(*_: object) -> None:
        if select.select([sys.stdin], [], [], 0)[0]:  # no task comes while another is under way
            leave()

    def reached(_: str) -> None:
        with (mailbox / STAGE).open("ab") as file:
            file.write(b".")

    if has_timer := sys.platform != "win32":
        signal.signal(signal.SIGALRM, watch)
        signal.siginterrupt(signal.SIGALRM, False)  # so that Blender's own reading carries on
    for task in iter(sys.stdin.readline, ""):
        source, output, preview = (text and Path(text) for text in json.loads(task))
        leftovers[1:] = [draft.parent for draft in (output, preview) if draft]
        if has_timer:
            signal.setitimer(signal.ITIMER_REAL, _WATCH, _WATCH)
        outcome = convert(source, output, preview, request, reached)
        draft = mailbox / "draft"
        with draft.open("w", encoding="utf-8") as file:
            json.dump(vars(outcome), file)
        if has_timer:
            signal.setitimer(signal.ITIMER_REAL, 0)
        draft.replace(mailbox / ANSWER)
    leave()
