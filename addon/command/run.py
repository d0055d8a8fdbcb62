"""Hands the jobs to workers, publishes what they wrote, and tells the user."""

import time
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing
from typing import Any

from ..files.drafts import Drafts
from ..files.json_curves import report_text
from ..files.limits import FileError
from ..recipe.errors import counted
from .arguments import Command
from .convert import Outcome
from .jobs import Guard, Job
from .progress import Progress
from .status import Status
from .workers import Worker

_POLL = 0.01  # seconds between looks at the workers
_MOST_LINES = 10  # of notes, and of faults, for one file; the report has them all


def run(command: Command, worker_command: Sequence[str]) -> Status:
    guard = Guard(command.jobs, command.force)
    outcomes: dict[Job, Outcome] = {}
    with closing(Progress(len(command.jobs), command.quiet)) as progress, closing(Drafts()) as drafts:
        try:
            if command.report:
                guard.check(command.report)
            report = drafts.add(command.report) if command.report else None
            with closing(_finished(command, guard, worker_command)) as finished:
                for job, outcome in finished:
                    outcomes[job] = outcome
                    _tell(job, outcome, command.strict, progress)
            failures = sum(bool(outcome.error) for outcome in outcomes.values())
            if report and (len(outcomes) > 1 or not failures):
                report.write_text(report_text([_entry(job, outcomes[job]) for job in command.jobs]), "utf-8")
                drafts.publish()
        except (FileError, OSError) as error:
            progress.warn(f"error: {error}")
            return Status.FAILED
        if failures and len(outcomes) > 1:
            progress.warn(f"{failures} of {counted(len(outcomes), 'file')} failed")
    if failures:
        return Status.FAILED
    return Status.FAULTS if command.strict and any(each.faults for each in outcomes.values()) else Status.DONE


def _finished(
    command: Command, guard: Guard, worker_command: Sequence[str]
) -> Generator[tuple[Job, Outcome], None, None]:
    """Each job as it ends, with its files in place unless it failed."""
    waiting = deque(command.jobs)
    idle: list[Worker] = []
    busy: dict[Worker, tuple[Job, Drafts]] = {}
    with ExitStack() as unpublished, ExitStack() as workers:  # workers end first, so none writes afterwards
        while waiting or busy:
            while waiting and len(busy) < command.processes:
                job, drafts = waiting.popleft(), unpublished.enter_context(closing(Drafts()))
                try:
                    for target in job.targets:
                        guard.check(target)
                    output, preview = drafts.add(job.output), drafts.add(job.preview) if job.preview else None
                except (FileError, OSError) as error:
                    yield job, Outcome(error=str(error))
                    continue
                worker = idle.pop() if idle else workers.enter_context(closing(Worker(worker_command)))
                worker.start(job.source, output, preview)
                busy[worker] = job, drafts
            time.sleep(_POLL)
            for worker in list(busy):
                if outcome := worker.outcome():
                    job, drafts = busy.pop(worker)
                    idle += [worker] if worker.is_alive else []
                    yield job, _published(job, outcome, drafts, guard)


def _published(job: Job, outcome: Outcome, drafts: Drafts, guard: Guard) -> Outcome:
    with closing(drafts):
        try:
            if not outcome.error:
                for target in job.targets:  # one may have appeared meanwhile
                    guard.check(target)
                drafts.publish()
        except (FileError, OSError) as error:
            return Outcome(error=str(error), notes=outcome.notes)
    return outcome


def _tell(job: Job, outcome: Outcome, strict: bool, progress: Progress) -> None:
    for kind, messages in (("note", outcome.notes), ("fault", outcome.faults if strict else [])):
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


def _entry(job: Job, outcome: Outcome) -> dict[str, Any]:
    return {
        "input": str(job.source),
        "output": None if outcome.error else str(job.output),
        "error": outcome.error or None,
        "notes": outcome.notes,
        "faults": outcome.faults,
        "curves": outcome.curves,
    }
