"""Text to rows of cells: comments, the delimiter, quotes."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from ..limits import FileError, check_count
from .names import MAYBE_PATH, PATH, names_coordinates, subject
from .numbers import is_number

SAMPLE = 200  # rows at each end of a file from which its form is judged
MOST_COLUMNS = 2000
_LONGEST_LINE = 100_000
_CUT = "\0"  # between cells whose quotes are undone; reading the text removed its own
_DELIMITERS = ("\t", ";", "|", None, ",")  # None is any run of spaces; in a tie the earlier one wins

# "#N/A" and "#DIV/0!" are bad cells of a spreadsheet, and must not vanish as comments.
_COMMENT = re.compile(r"^[ \t]*(?:#(?!N/?[AV]\b|[A-Z/0]+[!?]|#+[,;\t])|%|!|//|```)[#%!/`]*(.*)", re.MULTILINE)
_END_COMMENT = re.compile(r"(?<=\d)[ \t]+(?:#(?![0-9]|[0-9a-fA-F]{6}\b|[A-Z/0]+[!?]|N/A)|//).*")
_DECLARED = re.compile(r'"?sep=(.)"?[,;]*', re.IGNORECASE)
_WRAPPED = re.compile(  # a whole row in brackets, as Python prints a tuple or a Vector, or in quotes
    r'^[ \t]*(?:(?:<?Vector ?)?[(\[{]+([^()\[\]{}\n]*)[)\]}]+>?[,;]?|"([^"\n]*)")[ \t]*$', re.MULTILINE
)
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．－＋", "0123456789.-+")
_RUN_TOGETHER = re.compile(r"-(?<=\d-)(?=\d*\.\d)")  # fixed-width output leaves no space for a minus
_SPACED_CELL = re.compile(r'"([^"]*)"|([^ \t]+)')
_HEADER_CELL = re.compile(r'"([^"]*)"|(\S+(?:\s+(?:\([^)]*\)|\[[^\]]*\]))?)')


@dataclass
class Cells:
    """Rows of cells. They are cut when asked for, since a million rows of cut cells would fill the memory."""

    texts: list[str]
    mark: str | None  # between the cells; None is any run of spaces

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, row: int) -> list[str]:
        return self.texts[row].split(self.mark) if self.texts[row] else []

    def __iter__(self) -> Iterator[list[str]]:
        return (text.split(self.mark) if text else [] for text in self.texts)

    def part(self, start: int, stop: int | None = None) -> "Cells":
        return Cells(self.texts[start:stop], self.mark)


@dataclass(frozen=True)
class TextRows:
    """A file as rows, one for each line, so that row ``i`` is line ``i + 1``."""

    delimiter: str | None
    lines: list[str]
    cells: Cells  # none for an empty line, a comment, or the rest of a cell of several lines
    comments: dict[int, str]


def split_rows(text: str, names_paths: bool = True) -> TextRows:
    """`names_paths` allows that a row which starts like a comment is a point of a path such as "#1"."""
    check_count(text.count("\n"), "lines")
    if "．" in text or "－" in text:  # as typed with a Chinese or Japanese keyboard; float reads the digits
        text = text.translate(_FULL_WIDTH)
    comments = _comments(text)
    if comments:
        named = _rows_of_named_paths(text, comments) if names_paths else set()
        comments = {row: comment for row, comment in comments.items() if row not in named}
        text = "\n".join("" if row in comments else line for row, line in enumerate(text.split("\n")))
    if "#" in text or "//" in text:
        text = _END_COMMENT.sub("", text)
    lines = text.rstrip("\n").split("\n")
    if len(longest := max(lines, key=len)) > _LONGEST_LINE:
        line = lines.index(longest) + 1
        raise FileError(f"line {line} has over {_LONGEST_LINE:,} characters; a table has one point a line")
    if sum(bool(_WRAPPED.fullmatch(line)) for line in _sample(lines)) > len(_sample(lines)) / 2:
        lines = _WRAPPED.sub(r"\1\2", "\n".join(lines)).split("\n")
    if declared := _DECLARED.fullmatch(lines[0]):
        delimiter, lines[0] = declared[1].strip(" ") or None, ""
    else:
        delimiter = _find_delimiter(_sample(lines))
    if delimiter is None:
        return TextRows(None, lines, _split_at_spaces(lines), comments)
    if '"' in text:
        return TextRows(delimiter, lines, _split_quoted(lines, delimiter), comments)
    return TextRows(delimiter, lines, Cells(lines, delimiter), comments)


def header_readings(line: str, delimiter: str | None) -> list[list[str]]:
    """The ways to cut a line into names, likeliest first. People lay out a header more freely than data."""
    line = re.sub(r"^\s*\w+\s*[:=]", "", line).strip()  # "Columns: x y z"
    by_words = [quoted or bare for quoted, bare in _HEADER_CELL.findall(line)]
    marks = [mark for mark in (delimiter, ",", ";", "\t") if mark and mark in line]
    readings = [*(_split_line(line, mark) for mark in marks), by_words, re.split(r"\s{2,}", line)]
    return [[cell.strip() for cell in reading] for reading in readings]


def count_numbers(cells: list[str]) -> int:
    return sum(map(bool, map(is_number, cells)))


def _comments(text: str) -> dict[int, str]:
    found, row, position = {}, 0, 0
    for comment in _COMMENT.finditer(text) if any(mark in text for mark in "#%!/`") else ():
        row += text.count("\n", position, comment.start())
        found[row], position = comment[1], comment.start()
    return found


def _rows_of_named_paths(text: str, comments: dict[int, str]) -> set[int]:
    """The comments that are points, in a table whose first column holds names."""
    if not (rows := [row for row, comment in comments.items() if count_numbers(loose_cells(comment)) >= 2]):
        return set()
    lines = text.split("\n")
    others = [line for row, line in enumerate(lines) if row not in comments and line.strip()]
    sample = list(map(loose_cells, _sample(others)))
    points = [cells for cells in sample if count_numbers(cells) >= 2]
    has_path_column = any(
        subject(cells[0]) in PATH | MAYBE_PATH for cells in sample if names_coordinates(cells)
    )
    if points and is_number(points[-1][0]) and not has_path_column:
        return set()
    found = {row: loose_cells(lines[row]) for row in rows}
    width = Counter(map(len, points or found.values())).most_common(1)[0][0]
    names = {
        row: cells[0] for row, cells in found.items() if len(cells) == width and count_numbers(cells[1:]) >= 2
    }
    # "#B" among the rows of B is a point that was taken out, and one such name alone is no path.
    taken = {loose_cells(line)[0] for line in others} | {""}
    counts = Counter(names.values())
    return {
        row
        for row, name in names.items()
        if (name.lstrip("#%!/` ") not in taken and (counts[name] > 1 or not points))
        or (re.fullmatch(r"#\d+", name) and counts[name] > 1)
    }


def loose_cells(line: str) -> list[str]:
    """A line's cells, before the table's delimiter is known."""
    mark = next((mark for mark in "\t;|" if mark in line), None)
    if not mark and "," in line and count_numbers(line.split()) < 2:  # else they are decimal commas
        mark = ","
    return [cell.strip() for cell in line.split(mark)] or [""]


def _sample(lines: list[str]) -> list[str]:
    ends = lines if len(lines) <= 2 * SAMPLE else lines[:SAMPLE] + lines[-SAMPLE:]
    return [line for line in ends if line.strip()]


def _find_delimiter(sample: list[str]) -> str | None:
    """The one that gives the most rows of numbers, with the least left over."""

    def score(delimiter: str | None) -> float:
        total = 0.0
        for line in sample:
            cells = [cell for cell in _split_line(line, delimiter) if cell.strip()]
            numbers = count_numbers(cells)
            if numbers >= 2:
                total += 1 + 1 / (1 + len(cells) - numbers)
            elif numbers == 0 and names_coordinates(cells):
                total += 0.5
        return total

    best = max(_DELIMITERS, key=score)
    # Tabs that only line the columns up come in uneven runs.
    data = [line for line in sample if count_numbers(line.split()) >= 2]
    uneven = len({line.rstrip().count("\t") for line in data}) > 1
    return None if best == "\t" and uneven and len({len(line.split()) for line in data}) == 1 else best


def _split_line(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return _split_at_spaces([line])[0]
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _split_at_spaces(lines: list[str]) -> Cells:
    lines = [
        _RUN_TOGETHER.sub(" -", line.rstrip().removesuffix(";") if ";" in line else line) for line in lines
    ]
    if not any('"' in line for line in lines):
        return Cells(lines, None)
    return Cells([_CUT.join(map("".join, _SPACED_CELL.findall(line))) for line in lines], _CUT)


def _split_quoted(lines: list[str], delimiter: str) -> Cells:
    """Cells of several lines stay on their first line, which leaves the others without cells."""
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    cells: list[str] = []
    try:
        for row in reader:
            swallowed = lines[len(cells) + 1 : reader.line_num]
            if any('"' not in line and count_numbers(line.split(delimiter)) >= 2 for line in swallowed):
                raise csv.Error
            cells += [_CUT.join(row), *("" for _ in swallowed)]
    except csv.Error:
        raise FileError(f"line {len(cells) + 1}: a quotation mark is opened and never closed") from None
    return Cells(cells, _CUT)
