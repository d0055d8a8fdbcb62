"""Hands the jobs to workers, publishes what they wrote, and tells the user."""

import importlib.util
import sys
import time
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from ..files.drafts import Drafts
from ..files.json_curves import report_text
from ..files.limits import FileError
from ..recipe.errors import counted
from .arguments import Command
from .convert import Conversion, in_plain_words
from .jobs import Guard, Job
from .progress import Progress
from .status import HOW_TO_GET_BPY, Status
from .workers import Worker

_POLL = 0.01  # seconds between looks at the workers
_MOST_LINES = 10  # of notes, and of faults, for one file; the report has them all


def run(command: Command, worker_command: Sequence[str]) -> Status:
    guard = Guard(command.jobs, command.force)
    outcomes: dict[Job, Conversion] = {}
    with closing(Progress(len(command.jobs), command.quiet)) as progress:
        try:
            if command.report:  # before any work, which would be lost
                guard.check(command.report)
                with closing(Drafts()) as drafts:
                    drafts.add(command.report)
            try:
                with closing(_finished(command, guard, worker_command, progress)) as finished:
                    for job, outcome in finished:
                        outcomes[job] = outcome
                        _tell(job, outcome, progress)
            finally:  # a run that is cut short needs no report, but must not leave the last one standing
                if command.report and (len(outcomes) == len(command.jobs) or command.report.exists()):
                    _write_report(command.report, command.jobs, outcomes, guard)
        except (FileError, OSError) as error:
            progress.warn(f"error: {in_plain_words(error)}")
            return Status.FAILED
        failures = sum(bool(outcome.error) for outcome in outcomes.values())
        if failures and len(outcomes) > 1:
            progress.warn(f"{failures} of {counted(len(outcomes), 'file')} failed")
    if failures:
        return Status.USAGE if all(map(_lacks_blender, command.jobs)) else Status.FAILED
    return Status.FAULTS if command.strict and any(each.faults for each in outcomes.values()) else Status.DONE


def _lacks_blender(job: Job) -> bool:
    """Asked without importing it, which takes a second and is left to the workers."""
    try:
        return bool(job.use_of_blender) and not (sys.modules.get("bpy") or importlib.util.find_spec("bpy"))
    except ImportError:
        return True


def _write_report(report: Path, jobs: list[Job], outcomes: dict[Job, Conversion], guard: Guard) -> None:
    entries = [_entry(job, outcomes.get(job) or Conversion(error="interrupted")) for job in jobs]
    with closing(Drafts()) as drafts:
        guard.check(report)
        try:
            drafts.add(report).write_text(report_text(entries), "utf-8")
        except (OSError, MemoryError):
            report.unlink(missing_ok=True)  # it would pass for this run's, and --force gave it up
            raise
        drafts.publish()


def _finished(
    command: Command, guard: Guard, worker_command: Sequence[str], progress: Progress
) -> Generator[tuple[Job, Conversion], None, None]:
    """Each job as it ends, with its files in place unless it failed."""
    waiting = deque(command.jobs)
    idle: list[Worker] = []
    busy: dict[Worker, tuple[Job, Drafts]] = {}
    with ExitStack() as unpublished, ExitStack() as workers:  # workers end first, so none writes afterwards
        while waiting or busy:
            while waiting and len(busy) < command.processes:
                job, drafts = waiting.popleft(), unpublished.enter_context(closing(Drafts()))
                try:
                    output, preview = _drafts_for(job, drafts, guard)
                    worker = idle.pop() if idle else workers.enter_context(closing(Worker(worker_command)))
                except (FileError, OSError) as error:
                    yield job, Conversion(error=in_plain_words(error))
                    continue
                worker.start(job.source, output, preview)
                busy[worker] = job, drafts
            time.sleep(_POLL)
            progress.working([worker.stage for worker in busy])
            for worker in list(busy):
                if outcome := worker.outcome():
                    job, drafts = busy.pop(worker)
                    idle += [worker] if worker.is_alive else []
                    yield job, _published(job, outcome, drafts, guard)


def _drafts_for(job: Job, drafts: Drafts, guard: Guard) -> tuple[Path, Path | None]:
    if _lacks_blender(job):
        raise FileError(f"{job.use_of_blender} needs Blender's module, bpy. {HOW_TO_GET_BPY}")
    for target in job.targets:
        guard.check(target)
    return drafts.add(job.output), drafts.add(job.preview) if job.preview else None


def _published(job: Job, outcome: Conversion, drafts: Drafts, guard: Guard) -> Conversion:
    with closing(drafts):
        try:
            if not outcome.error:
                for target in job.targets:  # one may have appeared meanwhile
                    guard.check(target)
                drafts.publish()
        except (FileError, OSError) as error:
            return Conversion(error=in_plain_words(error), notes=outcome.notes)
    return outcome


def _tell(job: Job, outcome: Conversion, progress: Progress) -> None:
    for kind, messages in (("note", outcome.notes), ("fault", outcome.faults)):
        for message in messages[:_MOST_LINES]:
            progress.warn(f"{job.source}: {kind}: {message}")
        if len(messages) > _MOST_LINES:
            progress.warn(
                f"{job.source}: {counted(len(messages) - _MOST_LINES, f'more {kind}')}; see --report"
            )
    if outcome.error:
        progress.warn(f"{job.source}: error: {outcome.error}")
    else:
        progress.say(f"{job.source} -> {', '.join(map(str, job.targets))}: {outcome.summary}")
    progress.advance()


def _entry(job: Job, outcome: Conversion) -> dict[str, Any]:
    return {
        "input": str(job.source),
        "output": None if outcome.error else str(job.output),
        "error": outcome.error or None,
        "notes": outcome.notes,
        "faults": outcome.faults,
        "curves": outcome.curves,
    }
