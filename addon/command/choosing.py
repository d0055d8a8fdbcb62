"""Picks a file's objects, or a drawing's shapes, by name."""

from fnmatch import fnmatchcase
from typing import Any

from ..files.limits import FileError

_MOST_NAMES = 8  # that a message offers


def matching(objects: list[Any], wanted: str) -> list[Any]:
    """An exact name comes first, since a name may hold a comma or a bracket."""
    names = {obj.name for obj in objects}
    found = names & {wanted}
    for pattern in () if found else map(str.strip, wanted.split(",")):
        if not (named := {name for name in names if name == pattern or fnmatchcase(name, pattern)}):
            raise FileError(f"no object matches {pattern!r}{among(objects)}")
        found |= named
    return [obj for obj in objects if obj.name in found]


def among(named: Any) -> str:
    names = [each.name for each in named]
    return (
        f"; there are {', '.join(names[:_MOST_NAMES])}{', ...' * (len(names) > _MOST_NAMES)}" if names else ""
    )
