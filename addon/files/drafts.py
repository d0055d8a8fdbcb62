"""Writes files whole or not at all."""

import secrets
import shutil
from pathlib import Path

from .limits import FileError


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
        for target in self._drafts:
            target.parent.mkdir(parents=True, exist_ok=True)
        for target, draft in self._drafts.items():
            draft.replace(target)

    def close(self) -> None:
        for draft in self._drafts.values():
            shutil.rmtree(draft.parent, ignore_errors=True)
