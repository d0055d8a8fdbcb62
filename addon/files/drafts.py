"""Writes files whole or not at all."""

import os
import secrets
import shutil
import time
from contextlib import suppress
from pathlib import Path

from .limits import FileError

# Windows refuses to replace a file that any program has open, as its indexer and scanners briefly do.
_PAUSES = (0.05, 0.1, 0.2, 0.4)  # seconds between tries


class Drafts:
    """Places to write files that then appear whole, together, or not at all.

    A draft has its target's name, in a hidden folder on the same disk. So publishing is one atomic rename,
    and whatever else a writer leaves beside its file goes with the folder.
    """

    def __init__(self) -> None:
        self._drafts: dict[Path, Path] = {}

    def add(self, target: Path) -> Path:
        nearest = next(folder for folder in target.absolute().parents if folder.exists())
        draft = self._drafts[target] = nearest / f".fair-curves-{secrets.token_hex(8)}" / target.name
        try:
            draft.parent.mkdir()
        except OSError as error:
            raise FileError(f"{target} cannot be written: {error.strerror}") from None
        return draft

    def publish(self) -> None:
        """If one cannot take its place, those before it are taken back."""
        done: list[tuple[Path, Path | None]] = []
        try:
            for target, draft in self._drafts.items():
                is_last = len(done) == len(self._drafts) - 1
                done.append((target, _put(draft, target, keep_former=not is_last)))
        except BaseException:
            for target, former in done:
                with suppress(OSError):
                    if former:
                        former.replace(target)
                    else:
                        target.unlink()
            raise

    def close(self) -> None:
        for draft in self._drafts.values():
            shutil.rmtree(draft.parent, ignore_errors=True)


def _put(draft: Path, target: Path, keep_former: bool) -> Path | None:
    """Gives the place in which the former file is kept, if it is."""
    former = draft.with_name("former") if keep_former and target.exists() else None
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        if former:
            try:
                os.link(target, former)
            except OSError:  # a disk without hard links
                shutil.copy2(target, former)
        for pause in _PAUSES:
            with suppress(PermissionError):
                draft.replace(target)
                return former
            time.sleep(pause)
        draft.replace(target)
    except OSError as error:
        is_held = isinstance(error, PermissionError) and target.exists()
        cause = "it is open in another program, or read-only" if is_held else error.strerror
        raise FileError(f"{target} cannot be written: {cause}") from None
    return former
