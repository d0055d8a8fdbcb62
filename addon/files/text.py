"""A file's text and its name, however they were encoded."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from .limits import LARGEST, MAX_TEXT_BYTES, FileError, check_size

_HEAD = 4096  # bytes that are enough to tell what kind of file it is
_MARKS = (  # UTF-32 first: its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_DECLARED = re.compile(
    rb"""<\?xml[^>]*encoding=["'](?!(?i:utf))([\w-]+)|\$DWGCODEPAGE\s+3\s+(?i:ANSI_)(\d+)"""
)
_INVISIBLE = ("\ufeff", "\u200b", "\x00", "\x1a")  # marks of joined files, padding, the DOS end of file
_SEPARATORS = "\x1c\x1d\x1e\x1f"  # spaces to a pattern and to `split`, but not to `float` or `int`
_ESCAPED_TO_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0x100)
}


def name_of(path: Path) -> str:
    """The file's stem as text that Blender accepts, even if it is named in a legacy code page."""
    return path.stem.translate(_ESCAPED_TO_1252)


def as_name(text: str) -> str:
    """A name from a file, without the halves of letters that an escape can spell but no encoding holds."""
    return text.encode(errors="replace").decode()


def number(text: str, line: int, what: str) -> float:
    """One number of a format that fixes their spelling. Some exporters follow the locale all the same."""
    try:
        value = float(text.replace(",", ".").replace("_", "?"))
    except ValueError:
        cause = f"{text.strip()[:40]!r} is not a number" if text.strip() else "the number is missing"
        raise FileError(f"line {line}, {what}: {cause}") from None
    if not abs(value) < LARGEST:
        raise FileError(f"line {line}, {what}: {text.strip()[:40]!r} is not a finite number")
    return value


def start_of(path: Path) -> str:
    """Enough of a file's start, past any blank lines, to tell its kind."""
    check_size(path, MAX_TEXT_BYTES)
    with path.open("rb") as file:
        head = file.read(_HEAD)
    text = head.decode(_wide_encoding(head) or "utf-8", "replace")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").lstrip()


def read_text(path: Path, encoding: str | None, notes: list[str]) -> str:
    """The file's text with ``\\n`` line ends. A guess at the encoding is added to ``notes``."""
    check_size(path, MAX_TEXT_BYTES)
    return decode(path.read_bytes(), encoding, notes)


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = _wide_encoding(data[:_HEAD]) or encoding
    try:
        text = data.decode(encoding) if encoding else _decode_unmarked(data, notes)
    except LookupError:
        raise FileError(f"--encoding {encoding} is not a known text encoding") from None
    except UnicodeDecodeError as error:
        raise FileError(f"byte {error.start + 1} is not valid {error.encoding}") from None
    for mark in _INVISIBLE:
        text = text.replace(mark, "")
    for mark in _SEPARATORS:
        text = text.replace(mark, " ")
    # Two returns before a line feed are what a CSV writer leaves on Windows in text mode.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32 by its mark, or UTF-16 by the zero byte beside each digit."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_unmarked(data: bytes, notes: list[str]) -> str:
    """UTF-8, with Windows-1252 for the bytes that are not. Numbers read the same in every code page."""
    if data.startswith(_WORKBOOK_MARKS):
        raise FileError("this is a workbook or an archive, not text; save the sheet as CSV")
    if _CONTROL.search(data, 0, _HEAD):
        raise FileError("this is not a text file, nor a format that is known by its extension")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        if declared := _DECLARED.search(data, 0, _HEAD):
            with suppress(LookupError, ValueError):
                return data.decode(declared[1].decode() if declared[1] else f"cp{declared[2].decode()}")
        notes.append("the text is not UTF-8, so names were read as Windows-1252; --encoding chooses another")
        return data.decode("utf-8", "surrogateescape").translate(_ESCAPED_TO_1252)
