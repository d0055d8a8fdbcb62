"""The file formats by extension, and what the user can say about how to read them."""

from dataclasses import dataclass, field
from typing import Any

from ...solver.options import option, options_of


def flag(name: str) -> str:
    """An option's name on the command line."""
    return "--" + name.replace("_", "-")


@dataclass(frozen=True)
class TableFormat:
    """What the user says about a table, in place of a guess."""

    columns: str = option(
        "",
        "Columns",
        "The columns to read, by name or by number from 1: 2,3,4 or east,north or x=1,z=2,path=name,radius=4",
    )
    blank_lines: str = option(
        "AUTO",
        "Blank Lines",
        "What a blank row between points means",
        choices=(
            ("AUTO", "Automatic", "Blank lines between blocks separate paths; stray blank rows do not"),
            ("SPLIT", "Split", "Every blank row starts a new path"),
            ("IGNORE", "Ignore", "No blank row starts a new path"),
        ),
    )
    decimal: str = option(
        "AUTO",
        "Decimal",
        "The mark before the fraction of a number",
        choices=(
            ("AUTO", "Automatic", "Tell it from the numbers"),
            ("POINT", "Point", "1,234.5"),
            ("COMMA", "Comma", "1.234,5"),
        ),
    )
    encoding: str = option(
        "",
        "Encoding",
        "The code page of text that is not Unicode, such as cp1251 or gbk. Only names depend on it",
    )
    header: str = option(
        "AUTO",
        "Header",
        "Whether a first row of numbers, such as 0,1,2, names the columns",
        choices=(
            ("AUTO", "Automatic", "Tell it from the rows below"),
            ("YES", "Yes", "The first row of numbers is no point"),
            ("NO", "No", "The first row of numbers is a point"),
        ),
    )


def in_panel_words(message: str) -> str:
    """A reader's message with the options named as the import panel shows them."""
    for declared in (*options_of(TableFormat), *options_of(Placement), *options_of(ArcFormat)):
        for value, label, _ in declared.choices:
            message = message.replace(f"{flag(declared.name)} {value.lower()}", f"{declared.label}: {label}")
        message = message.replace(flag(declared.name), declared.label)
    return message


class Checked:
    """Options that refuse a value outside their declared limits."""

    def __post_init__(self) -> None:
        for declared in options_of(self):
            declared.check(getattr(self, declared.name))


@dataclass(frozen=True)
class Placement(Checked):
    """How a file's coordinates become the curve's."""

    up: str = option(
        "Z",
        "Up",
        "The file's axis that points up",
        choices=(("Z", "Z", "Keep the file's axes"), ("Y", "Y", "Turn the file so that its y becomes z")),
    )
    scale: float = option(
        1.0, "Scale", "Multiply the coordinates, as by 0.001 from millimetres to metres", low=1e-12, high=1e12
    )
    noise: float | None = option(
        None,
        "Rounding",
        "How far rounding may have moved a point, after scaling; 0 takes the numbers as exact. "
        "Unless given, it is told from the file's digits",
        low=0.0,
        high=1e12,
        optional=True,
        unit="LENGTH",
    )


@dataclass(frozen=True)
class ArcFormat(Checked):
    """How a drawing is written for a machine that takes no splines."""

    arcs: bool = option(False, "Arcs", "Write only lines and tangent arcs, for machines that take no splines")
    arc_tolerance: float = option(
        0.0,
        "Arc Tolerance",
        "How far the arcs may lie from the curves; 0 takes 0.01% of their size",
        low=0.0,
        high=1e12,
        unit="LENGTH",
    )


@dataclass(frozen=True)
class SceneFilter:
    """Which objects of a scene to read."""

    objects: str = option("", "Objects", "Only objects whose name matches a pattern, such as 'Cable*,Rope'")
    collection: str = option("", "Collection", "Only objects in this collection, or in one inside it")
    vertex_group: str = option("", "Vertex Group", "Only the vertices in this group, of meshes that have it")


@dataclass(frozen=True)
class Importer:
    """One of Blender's import operators, set to keep the file's axes where it can be."""

    operator: str
    arguments: dict[str, Any] = field(default_factory=dict)
    turns_y_up: bool = False  # it always turns Y up into Z up, which has to be undone


_OWN_AXES = {"forward_axis": "Y", "up_axis": "Z"}
# glTF splits a vertex wherever normals differ, and every such split would be a boundary.
_GLTF = Importer("import_scene.gltf", {"merge_vertices": True, "import_shading": "SMOOTH"}, turns_y_up=True)
USD_SUFFIXES = (".usd", ".usda", ".usdc", ".usdz")
IMPORTERS = {
    ".obj": Importer("wm.obj_import", _OWN_AXES),
    ".ply": Importer("wm.ply_import", _OWN_AXES),
    ".stl": Importer("wm.stl_import", _OWN_AXES),
    ".gltf": _GLTF,
    ".glb": _GLTF,
    ".fbx": Importer(
        "import_scene.fbx", {"use_manual_orientation": True, "axis_forward": "Y", "axis_up": "Z"}
    ),
    ".abc": Importer("wm.alembic_import", {"as_background_job": False}, turns_y_up=True),
    ".dae": Importer("wm.collada_import"),
    **dict.fromkeys(USD_SUFFIXES, Importer("wm.usd_import")),
}
SCENE_SUFFIXES = (".blend", *IMPORTERS)
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xyz", ".dat", ".chan")
DOCUMENT_SUFFIXES = (".json", ".geojson", ".gpx", ".kml", ".kmz", ".dxf", ".swc", ".svg")
INPUT_SUFFIXES = (*SCENE_SUFFIXES, *DOCUMENT_SUFFIXES, *TABLE_SUFFIXES)
DRAWING_SUFFIXES = (".svg", ".dxf")
MESH_SUFFIXES = (".obj", ".gltf", ".glb")
OBJECT_SUFFIXES = (".blend", *MESH_SUFFIXES)  # outputs that hold objects with bodies, and need Blender
OUTPUT_FORMATS = ("blend", "json", "svg", "dxf", "csv", "obj", "gltf", "glb")
