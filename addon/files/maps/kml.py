"""KML and KMZ: lines, rings and tracks, wherever they stand."""

import re
import zipfile
import zlib
from collections import Counter
from pathlib import Path

import numpy as np

from ...recipe.errors import counted
from ..documents import Element, elements, tell_skipped
from ..groups import Group
from ..limits import MAX_TEXT_BYTES, FileError, check_count
from ..text import decode, number
from .geography import MapLine, Origin, map_group

_LINES = ("LineString", "LinearRing")
_OTHERS = ("Point", "Model", "NetworkLink", "GroundOverlay", "PhotoOverlay")
_PACKINGS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # no others unpack by parts
_SPACE_AT_COMMA = re.compile(r"(?<![ \t])[ \t]+,[ \t]*|,[ \t]+")  # not allowed, but Google Earth takes it

Row = tuple[float, float, float, int]  # longitude, latitude, height and line


def read_kml(name: str, text: str, notes: list[str], origin: Origin | None = None) -> Group:
    rows: dict[Element, list[Row]] = {}
    modes: dict[Element, str] = {}
    skipped, count = Counter[str](), 0
    for element in elements(text):
        if not (parent := element.parent):
            break
        if element.tag == "coordinates" and parent.tag in _LINES:
            written = _SPACE_AT_COMMA.sub(",", "".join(element.texts))
            check_count(count := count + len(written.split()))
            rows.setdefault(parent, []).extend(
                _row(point.rstrip(",").split(","), line)
                for line, points in enumerate(written.split("\n"), element.line)
                for point in points.split()
            )
        elif element.tag == "coord" and element.text:
            check_count(count := count + 1)
            rows.setdefault(parent, []).append(_row(element.text.replace(",", " ").split(), element.line))
        elif element.tag == "altitudeMode":
            modes[parent] = element.text
        elif element.tag == "name" and parent.tag == "Placemark":
            parent.name = element.text
        elif element.tag in _OTHERS:
            skipped[element.tag] += 1
    lines = {owner: _line(owner, np.array(points)) for owner, points in rows.items() if points}
    found = list(lines.values())
    _tell_modes(lines, modes, notes)
    skipped["empty line"] = len(rows) - len(found)
    tell_skipped(skipped, bool(found), "lines, rings and tracks", notes)
    return map_group(name, found, notes, origin)


def _tell_modes(lines: dict[Element, MapLine], modes: dict[Element, str], notes: list[str]) -> None:
    """Note the lines whose heights a globe does not show as they are written. Clamping is KML's default."""
    found = Counter(
        next((modes[each] for each in owner.lineage() if each in modes), "clampToGround").partition("To")[0]
        for owner, line in lines.items()
        if np.nan_to_num(line.points[:, 2]).any()
    )
    if count := found["clamp"]:
        notes.append(
            f"the heights of {counted(count, 'line')} are clamped to the ground, so a globe ignores them; "
            "they were read as written, and may be wrong"
        )
    if count := found["relative"]:
        notes.append(f"the heights of {counted(count, 'line')} are above the ground, and not above the sea")


def unpack_kmz(path: Path, encoding: str, notes: list[str]) -> str:
    """The text of the archive's main document. Nothing is written to disk."""
    try:
        with zipfile.ZipFile(path) as archive:
            names = [
                name
                for name in archive.namelist()
                if name.lower().endswith(".kml") and not name.startswith("__MACOSX/")
            ]
            if not names:
                raise FileError("the archive holds no .kml file")
            main = archive.getinfo(min(names, key=lambda name: (name.count("/"), name.lower() != "doc.kml")))
            if main.compress_type not in _PACKINGS:
                raise FileError("the archive is not packed by deflate, as a KMZ is; unpack it first")
            if main.file_size > MAX_TEXT_BYTES:
                raise FileError(f"unpacked, {main.filename} is over the limit of {MAX_TEXT_BYTES >> 20} MiB")
            with archive.open(main) as file:
                data = file.read(main.file_size + 1)  # whatever more the packed data would give
    except FileError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise FileError(f"the archive is damaged or locked: {error}") from None
    if len(names) > 1:
        notes.append(f"read {main.filename}, and skipped {len(names) - 1} more .kml in the archive")
    return decode(data, encoding, notes)


def _row(cells: list[str], line: int) -> Row:
    if len(cells) not in (2, 3):
        shown = ",".join(cells)[:40]
        raise FileError(f"line {line}: {shown!r} is not longitude,latitude or longitude,latitude,altitude")
    height = number(cells[2], line, "altitude") if len(cells) == 3 else np.nan
    return number(cells[0], line, "longitude"), number(cells[1], line, "latitude"), height, line


def _line(owner: Element, table: np.ndarray) -> MapLine:
    title = next((each.name for each in owner.lineage() if each.name), "")
    return MapLine(title, table[:, :3], owner.tag == "LinearRing", table[:, 3].astype(int))
