"""Chooses the reader for a file that needs no Blender: by what it starts with, then by its extension."""

import re
from pathlib import Path

import numpy as np

from .documents import load_json, root_of
from .drawings.dxf import read_dxf
from .drawings.svg_reader import read_svg
from .foreign import refuse_foreign
from .formats import TableFormat
from .groups import Group
from .json_curves import read_curves
from .limits import FileError
from .maps.geography import Origin
from .maps.geojson import is_geojson, read_geojson
from .maps.gpx import read_gpx
from .maps.kml import read_kml, unpack_kmz
from .tables import read_table
from .tables.swc import read_swc
from .text import name_of, read_text, start_of

_STARTS = {
    "xml": re.compile(r"<(\?xml|!--|!DOCTYPE|[\w:.-]+(\s+[\w:.-]+\s*=|\s*/?>\s*<))", re.IGNORECASE),
    "json": re.compile(r'[\[\s]*\{\s*"'),
    "dxf": re.compile(r"(999 *\n.*\n\s*+)*+0 *\n\s*SECTION\s"),
}
_BY_SUFFIX = {
    **dict.fromkeys((".gpx", ".kml", ".svg", ".xml"), "xml"),
    **dict.fromkeys((".json", ".geojson"), "json"),
    ".dxf": "dxf",
    ".swc": "swc",
}


def read_file(path: Path, form: TableFormat, notes: list[str], origin: Origin | None = None) -> list[Group]:
    """The paths in a file. What was guessed or left out is added to ``notes``.

    A map is laid out from `origin`, or else from its own first point.
    """
    name, suffix, start = name_of(path), path.suffix.lower(), start_of(path)
    if suffix in (".kmz", ".kml") and start.startswith("PK"):
        return _read_xml(name, unpack_kmz(path, form.encoding, notes), notes, origin)
    if start.startswith(("AutoCAD Binary DXF", "AC10")):
        raise FileError("this is a binary DXF or a DWG; save it as a text (ASCII) DXF")
    kind = next((kind for kind, pattern in _STARTS.items() if pattern.match(start)), _BY_SUFFIX.get(suffix))
    if kind is None and suffix == ".kmz":
        raise FileError("this is not a zip archive, as a KMZ is")
    if kind is None:
        if not form.columns:
            refuse_foreign(start, suffix)
        # The guesses about a table may overflow on huge numbers, which are refused afterwards.
        with np.errstate(over="ignore", invalid="ignore"):
            return [read_table(path, form, notes, origin)]
    text = read_text(path, form.encoding, notes)
    if kind == "xml":
        return _read_xml(name, text, notes, origin)
    if kind == "json":
        document = load_json(text)
        if suffix == ".geojson" or is_geojson(document):
            return [read_geojson(name, document, notes, origin)]
        return [read_curves(name, document, notes)]
    return [(read_dxf if kind == "dxf" else read_swc)(name, text, notes)]


def _read_xml(name: str, text: str, notes: list[str], origin: Origin | None) -> list[Group]:
    match root := root_of(text):
        case "gpx":
            return [read_gpx(name, text, notes, origin)]
        case "kml" | "Document" | "Folder" | "Placemark":
            return [read_kml(name, text, notes, origin)]
        case "svg":
            return read_svg(name, text, notes)
    raise FileError(f"this is XML of the kind <{root[:40]}>; of XML, only GPX, KML and SVG are read")
