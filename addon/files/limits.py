"""How large a file may be, and the error that every reader and writer raises."""

from pathlib import Path

from ..recipe.errors import Refusal

# The limits stop a wrong file (a video, a scan of a city) before it fills the memory.
MAX_TEXT_BYTES = 256 * 2**20
MAX_SCENE_BYTES = 4 * 2**30
MAX_POINTS = 5_000_000
MAX_DEPTH = 256  # of XML elements, JSON lists or DXF blocks within one another
MAX_COPIES = 100_000  # of shapes, by a DXF's blocks or an SVG's <use>, whose copies of copies multiply
LARGEST = 1e100  # no coordinate is this large, and a float64 still holds its cube


class FileError(Refusal):
    """A file cannot be read or written. The message gives the place and the cause; callers add the file."""


def check_size(path: Path, limit: int) -> None:
    """Refuse what is missing, is no regular file, or is larger than ``limit`` bytes, without reading it."""
    if not path.is_file():
        raise FileError("is not a regular file" if path.exists() else "there is no such file")
    size = path.stat().st_size
    if size == 0:
        raise FileError("the file is empty")
    if size > limit:
        raise FileError(f"the file has {size / 2**20:,.0f} MiB, over the limit of {limit // 2**20:,} MiB")


def check_count(count: int, what: str = "points") -> None:
    if count > MAX_POINTS:
        raise FileError(f"the file has {count:,} {what}, over the limit of {MAX_POINTS:,}")
