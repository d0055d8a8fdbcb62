"""The two ways in: ``fair-curves`` on the bpy wheel, and ``blender --command fair_curves``."""

import importlib.util
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from .status import HOW_TO_GET_BPY, Status

COMMAND_ID = "fair_curves"
_LAUNCH = "from fair_curves.addon.command.cli import main; raise SystemExit(main())"
_STOPS = (signal.SIGINT, signal.SIGTERM)


def main(argv: Sequence[str] | None = None) -> int:
    """Run ``fair-curves``, and give its exit status."""
    argv = sys.argv[1:] if argv is None else argv
    if not _has_bpy() and not {"-h", "--help", "--version"} & set(argv):
        print(f"fair-curves needs Blender's Python module, bpy. {HOW_TO_GET_BPY}", file=sys.stderr)
        return int(Status.USAGE)
    return int(_main(argv, "fair-curves", [sys.executable, "-P", "-c", _LAUNCH, *argv]))


def blender_main(argv: Sequence[str]) -> int:
    """Run ``blender --command fair_curves``, and give its exit status."""
    import bpy

    again = [bpy.app.binary_path, "--command", COMMAND_ID, *argv]
    return int(_main(argv, f"blender --command {COMMAND_ID}", again))


def _has_bpy() -> bool:
    """Asked without importing it, which takes a second and is left to the workers."""
    try:
        return bool(sys.modules.get("bpy")) or importlib.util.find_spec("bpy") is not None
    except ImportError:
        return False


def _main(argv: Sequence[str], program: str, again: Sequence[str]) -> Status:
    """``again`` is the command that starts this one anew, to be a worker."""
    before = {stop: signal.signal(stop, _interrupt) for stop in _STOPS}
    try:
        # These load numpy, which is slow enough for a Ctrl-C to arrive meanwhile.
        from .arguments import parse
        from .run import run
        from .workers import MAILBOX, serve

        command = parse(argv, program)
        if mailbox := os.environ.get(MAILBOX):
            serve(Path(mailbox), command.request)
            return Status.DONE
        return run(command, again)
    except SystemExit as stop:  # the parser's, after it has printed the help or what is wrong
        return Status.USAGE if stop.code else Status.DONE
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
