"""Which file goes where, and what may be overwritten."""

import glob
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..files.formats import INPUT_SUFFIXES, OBJECT_SUFFIXES, OUTPUT_FORMATS, SCENE_SUFFIXES
from ..files.limits import FileError


class UsageError(ValueError):
    """The arguments cannot work, whatever the files hold."""


@dataclass(frozen=True)
class Job:
    source: Path
    output: Path
    preview: Path | None

    @property
    def targets(self) -> list[Path]:
        return [self.output, self.preview] if self.preview else [self.output]

    @property
    def use_of_blender(self) -> str:
        """What in this job needs Blender; empty if nothing does."""
        if (suffix := self.source.suffix.lower()) in SCENE_SUFFIXES:
            return f"reading {suffix}"
        if (suffix := self.output.suffix.lower()) in OBJECT_SUFFIXES:
            return f"writing {suffix} (but not .json, .svg, .dxf or .csv)"
        return "--preview" if self.preview else ""


def plan_jobs(inputs: Sequence[str], output: str, form: str | None, preview: str | None) -> list[Job]:
    sources = list(dict.fromkeys(source for text in inputs for source in _expand(text)))
    suffix = Path(output).suffix.lower().lstrip(".")
    if form and suffix in OUTPUT_FORMATS and form != suffix and not _is_folder(output):
        raise UsageError(f"--format {form} contradicts the output {output}")
    outputs = _places("-o", output, sources, OUTPUT_FORMATS, form or OUTPUT_FORMATS[0])
    previews = _places("--preview", preview, sources, ("png",), "png") if preview else [None] * len(sources)
    return [Job(*files) for files in zip(sources, outputs, previews, strict=True)]


class Guard:
    """Refuses to write over an input, under any of its names, or over another file unless forced."""

    def __init__(self, jobs: Sequence[Job], force: bool) -> None:
        self._inputs = {_identity(job.source) for job in jobs if job.source.exists()}
        self._force = force

    def check(self, target: Path) -> None:
        if not os.path.lexists(target):
            return
        if target.exists() and _identity(target) in self._inputs:
            raise FileError(f"{target} is an input, and is never overwritten")
        if target.exists() and not target.is_file():
            raise FileError(f"{target} is not a regular file, so it cannot be replaced")
        if not self._force:
            raise FileError(f"{target} exists; --force overwrites it")


def _identity(path: Path) -> tuple[int, int] | Path:
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


def _expand(text: str) -> list[Path]:
    """A folder stands for the files in it that we know. Windows leaves wildcards to the program."""
    path = Path(text)
    if path.is_dir():
        visible = (file for file in path.iterdir() if file.is_file() and not file.name.startswith("."))
        found = [file for file in visible if file.suffix.lower() in INPUT_SUFFIXES]
        if not found:
            raise UsageError(f"the folder {text} has no file of a known format")
        return sorted(found)
    matches = [] if path.exists() else sorted(glob.glob(text))  # noqa: PTH207 - the pattern may be absolute
    return [Path(match) for match in matches] or [path]


def _is_folder(text: str) -> bool:
    return text.endswith(("/", os.sep)) or Path(text).is_dir() or not Path(text).suffix


def _places(flag: str, text: str, sources: list[Path], formats: Sequence[str], form: str) -> list[Path]:
    is_known = Path(text).suffix.lower().lstrip(".") in formats
    if _is_folder(text) or (len(sources) > 1 and not is_known):
        return [Path(text, f"{name}.{form}") for name in _distinct_names(sources)]
    if len(sources) > 1:
        raise UsageError(f"{flag} {text} is one file, but there are {len(sources)} inputs; give a folder")
    if not is_known:
        raise UsageError(f"{flag} {text}: give a folder, or a name that ends in .{', .'.join(formats)}")
    return [Path(text)]


def _distinct_names(sources: list[Path]) -> list[str]:
    """Each input's stem; where stems clash, with the extension, the folder or a number as well."""
    namings: tuple[Callable[[Path], str], ...] = (
        lambda path: path.stem,
        lambda path: path.name,
        lambda path: f"{path.absolute().parent.name}-{path.name}",
    )
    names: dict[Path, str] = {}
    for naming in namings:
        claims: dict[str, list[Path]] = {name.casefold(): [path] for path, name in names.items()}
        for path in sources:
            if path not in names:
                claims.setdefault(naming(path).casefold(), []).append(path)
        names |= {path: naming(path) for path, *rivals in claims.values() if not rivals and path not in names}
    return [names.get(path, f"{path.name}-{number}") for number, path in enumerate(sources, 1)]
