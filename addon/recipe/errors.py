"""What the extension says when it will not go on, or has advice."""

from typing import NamedTuple


class Hint(NamedTuple):
    """One line that names a setting which is plainly wanted."""

    seen: str
    in_panel: str
    as_flag: str

    def words(self, command: bool = False) -> str:
        return f"{self.seen}. Try {self.as_flag if command else self.in_panel}"


class Refusal(ValueError):
    """A request that cannot be met. Its text is a whole message for the user: the place, and the cause."""


class NothingSelected(Refusal):
    """Worth saying only if no other object that is being edited has a selection either."""


def check_format(found: object, known: int, what: str) -> None:
    """Refuse stored data of a version that this one could misread."""
    if not isinstance(found, int) or found < 1:
        raise Refusal(f"{what} cannot be read: the format version is missing or damaged")
    if found > known:
        raise Refusal(f"{what} came from a newer Fair Curves (format {found}). Update the extension")


def counted(number: int, noun: str, plural: str = "") -> str:
    """'1 path', '2 paths'."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
