"""The two ways in: ``fair-curves`` on the bpy wheel, and ``blender --command fair_curves``."""

import importlib.util
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from .arguments import parse
from .run import Status, run
from .workers import MAILBOX, serve

COMMAND_ID = "fair_curves"
_STOPS = (signal.SIGINT, signal.SIGTERM)
_NO_BPY = """\
fair-curves needs Blender's Python module, bpy, which is not installed. Either
  install this package again with its blender extra: pip install ".[blender]" in its folder
  (bpy 4.x needs Python 3.11, and bpy 5.2 needs Python 3.13; this is Python {}.{}),
or install the extension in Blender, and run: blender --command fair_curves INPUT... -o OUTPUT"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run ``fair-curves``, and give its exit status."""
    argv = sys.argv[1:] if argv is None else argv
    if importlib.util.find_spec("bpy") is None and not {"-h", "--help"} & set(argv):
        print(_NO_BPY.format(*sys.version_info), file=sys.stderr)
        return Status.USAGE
    return _main(argv, "fair-curves", [sys.executable, "-P", "-m", COMMAND_ID, *argv])


def blender_main(argv: Sequence[str]) -> int:
    """Run ``blender --command fair_curves``, and give its exit status."""
    import bpy

    again = [bpy.app.binary_path, "--command", COMMAND_ID, *argv]
    return _main(argv, f"blender --command {COMMAND_ID}", again)


def _main(argv: Sequence[str], program: str, again: Sequence[str]) -> int:
    """``again`` is the command that starts this one anew, to be a worker."""
    try:
        command = parse(argv, program)
    except SystemExit as stop:
        return Status.USAGE if stop.code else Status.DONE
    if mailbox := os.environ.get(MAILBOX):
        serve(Path(mailbox), command.request)
        return Status.DONE
    before = {stop: signal.signal(stop, _interrupt) for stop in _STOPS}
    try:
        return int(run(command, again))
    except KeyboardInterrupt:
        print("interrupted; no file was left half written", file=sys.stderr)
        return Status.INTERRUPTED
    finally:
        for stop, handler in before.items():
            signal.signal(stop, handler or signal.SIG_DFL)


def _interrupt(*_: object) -> None:
    """Unwind, so that the drafts are removed, and let no second Ctrl-C cut that short."""
    for stop in _STOPS:
        signal.signal(stop, signal.SIG_IGN)
    raise KeyboardInterrupt
