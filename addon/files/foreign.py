"""Formats of text that we do not read, and whose numbers could pass for a point table."""

import re

from .limits import FileError

_TO_TRACK = "convert it to GPX, as GPSBabel can"
_TO_POINTS = "export its points as CSV, or its lines as OBJ or DXF"
_TO_BLENDER = "import it with Blender's own importer, and use Make Fair Curve"
# The name, a pattern that its first lines hold, and the way out.
_FORMATS = (
    ("an NMEA log", r"^\$(G[A-Z]|BD|II|EC|IN)[A-Z]{3},[^\n]*(\*[0-9A-Fa-f]{2}|,[NS],)", _TO_TRACK),
    ("an IGC flight log", r"^(B\d{13}[NS]\d{8}[EW]|HFDTE(DATE:)?\d{6})", _TO_TRACK),
    ("an OziExplorer file", r"\AOziExplorer ", _TO_TRACK),
    ("a QGroundControl mission", r"\AQGC WPL \d", "choose its columns with --columns"),
    ("a VTK file", r"(?i)\A#\s*vtk DataFile", _TO_POINTS),
    (
        "G-code",
        r"(?i)^[ \t]*(N\d+ *)?(G\d+ *)*G0?[0-3] *([EFS][-.\d]+ *)*[XYZ] ?[-+]?[.\d]|\A;FLAVOR:",
        _TO_POINTS,
    ),
    ("a Gerber file", r"^%FS[LT]?[AI]X\d\dY\d\d\*%", _TO_POINTS),
    ("HP-GL", r"\AIN;|^P[UD] ?-?\d+, ?-?\d+[-\d, ]*;", _TO_POINTS),
    ("a STEP file", r"\AISO-10303-21;", _TO_POINTS),
    ("an IGES file", r"\A.{0,72}S[ 0]{6}1\n", _TO_POINTS),
    ("a Gmsh mesh", r"\A\$MeshFormat", _TO_POINTS),
    ("an OFF mesh", r"\A(ST)?C?N?OFF\s+\d+ +\d+ +\d+\s", _TO_POINTS),
    ("PostScript or PDF", r"\A%(!PS|PDF-)", "save it as SVG or DXF"),
    ("a BVH animation", r"\AHIERARCHY\s+ROOT", _TO_BLENDER),
    ("a PLY mesh", r"\Aply\s+format ", _TO_BLENDER),
    ("an STL mesh", r"\Asolid.*\s+facet normal", _TO_BLENDER),
)
_BY_SUFFIX = {".nmea": "an NMEA log", ".vtk": "a VTK file", ".gcode": "G-code", ".ngc": "G-code"}


def refuse_foreign(start: str, suffix: str) -> None:
    """Refuse a file by its format's name, if its start or its extension shows one."""
    for name, pattern, way_out in _FORMATS:
        if _BY_SUFFIX.get(suffix) == name or re.search(pattern, start, re.MULTILINE):
            raise FileError(f"this is {name}, which is not read; {way_out}")
