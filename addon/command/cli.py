"""The two ways in: ``fair-curves`` from pip, and ``blender --command fair_curves``."""

import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from .status import NO_MEMORY, Status

COMMAND_ID = "fair_curves"
_LAUNCH = "from fair_curves.addon.command.cli import main; raise SystemExit(main())"
# Ctrl-C, a job runner, a closed terminal, and Ctrl-Break on Windows.
_STOPS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


def main(argv: Sequence[str] | None = None) -> int:
    """Run ``fair-curves``, and give its exit status."""
    argv = sys.argv[1:] if argv is None else argv
    return int(_main(argv, "fair-curves", [sys.executable, "-P", "-c", _LAUNCH, *argv]))


def blender_main(argv: Sequence[str]) -> int:
    """Run ``blender --command fair_curves``, and give its exit status."""
    import bpy

    again = [bpy.app.binary_path, "--command", COMMAND_ID, *argv]
    return int(_main(argv, f"blender --command {COMMAND_ID}", again))


def _main(argv: Sequence[str], program: str, again: Sequence[str]) -> Status:
    """``again`` is the command that starts this one anew, to be a worker."""
    # Under nohup, a closed terminal is ignored already, and stays so.
    heard = [stop for stop in _STOPS if stop.name != "SIGHUP" or signal.getsignal(stop) != signal.SIG_IGN]
    before = {stop: signal.signal(stop, _interrupt) for stop in heard}
    try:
        # These load numpy, which is slow enough for a Ctrl-C to arrive meanwhile.
        from .arguments import parse
        from .run import run
        from .serving import MAILBOX, serve

        command = parse(argv, program)
        if mailbox := os.environ.get(MAILBOX):
            serve(Path(mailbox), command.request)
        return run(command, again)
    except SystemExit as stop:  # the parser's, after it has printed the help or what is wrong
        return Status.USAGE if stop.code else Status.DONE
    except KeyboardInterrupt:
        with suppress(OSError):  # the terminal may be gone
            print("interrupted; no file was left half written", file=sys.stderr)
        return Status.INTERRUPTED
    except MemoryError:
        print(f"error: {NO_MEMORY}", file=sys.stderr)
        return Status.FAILED
    finally:
        for stop, handler in before.items():
            signal.signal(stop, handler or signal.SIG_DFL)


def _interrupt(*_: object) -> None:
    """Unwind, so that the drafts are removed, and let no second Ctrl-C cut that short."""
    for stop in _STOPS:
        signal.signal(stop, signal.SIG_IGN)
    raise KeyboardInterrupt
