"""What the name of a column means."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache


def _set(names: str) -> frozenset[str]:
    return frozenset(names.split())


_UNITS = _set(
    "m mm cm km um μm nm in inch inches ft feet px pixel pixels meter meters metre metres millimeter "
    "millimeters millimetre millimetres s sec ms deg degree degrees rad unit units float double real int м мм"
)
# Words that say no more than "this is a position": "Pos X (m)" and "x/c" are plain x.
_FILLER = _UNITS | _set(
    "p pt c t pos position positions coord coords coordinate coordinates koordinate point points loc "
    "location co axis value values val data wert"
)
_JOINED = re.compile(
    r"(pos|position|coord|point|loc|pt|p|t)([xyz])|([xyz])(pos|position|coord|coordinate|mm|m|c)"
)
_COMPONENT = re.compile(r"(?:p|pos|position|points?|co|coords?|coordinates?)[ _:.(\[]*([0-3])[)\]]?")
_LONGEST = 200  # characters of a name that are looked at
_LOOKALIKES = {"х": "x", "у": "y"}  # Cyrillic

# Names for x and y that hold only as a pair.
MAP_PAIRS = ((_set("easting east e rechtswert"), _set("northing north n hochwert")),)
LONGITUDE = _set("lon long lng longitude längengrad")
LATITUDE = _set("lat latitude breitengrad")
_SIDES = _set("n e ns ew north east northsouth eastwest")  # but "Lon W" alone may mean that west is positive
HEIGHT = _set("z elevation elev ele altitude alt height h up u höhe")
# Names that always mean "which path", and names that do only if their values repeat. The subject of a
# bare "id" or "index" is empty.
PATH = _set("path curve spline stroke strand polyline contour trajectory")
MAYBE_INTERLEAVED_PATH = _set("track object particle") | {""}
MAYBE_PATH = MAYBE_INTERLEAVED_PATH | _set(
    "line loop ring route shape polygon outline part group segment series surface name label cable wire"
)
# Words that make an x, y and z something other than a place.
NOT_POSITION = _set(
    "v vel velocity speed a acc accel acceleration force q quat quaternion rot rotation orientation euler "
    "angular gyro n normal tangent dir direction scale size err error sigma std bias gravity mag torque"
)
# A unit of an angle, or one that is divided by a time: [rad], (m/s), [m s^-2], _mps2.
_NOT_LENGTH = re.compile(r"(?<![a-z])(rad|[cmk]?m ?/ ?[sh]|mps|s ?\^? ?[-−][12]|s⁻[¹²])(?![a-z])")
NOT_COORDINATE = {""} | _set(
    "i t time timestamp frame step row point vertex node unnamed width radius diameter tilt speed"
)
_NUMBERING = _set("id fid no nr num number index idx")


def words(name: str) -> list[str]:
    """The lower-case words of a name, less any bracket but an axis: "posX (m)" and "pos[x]" give pos, x."""
    name = re.sub(r"[(\[]([xyzXYZ])[)\]]", r" \1 ", unicodedata.normalize("NFKC", name[:_LONGEST]))
    name = re.sub(r"(?<=.)(\(.*?\)|\[.*?\])", " ", name.strip())
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=^[XYZ])(?=[A-Z][a-z])", " ", name).casefold()
    found = re.findall(r"[a-zà-ÿμ]+|[^\W\d_]+|\d+", name)
    return [part for word in found for part in _parts(word)]


def _parts(word: str) -> list[str]:
    joined = _JOINED.fullmatch(word)
    return [part for part in joined.groups() if part] if joined else [_LOOKALIKES.get(word, word)]


def axis(name: str) -> tuple[str, str] | None:
    """The axis that a name holds and the words that qualify it: "vel_x" gives ("x", "vel")."""
    found = words(name)
    axes = [word for word in found if word in ("x", "y", "z")]
    if len(axes) != 1:
        return None
    return axes[0], " ".join(word for word in found if word != axes[0] and word not in _FILLER)


def component(name: str) -> int | None:
    """The number in a name for one component of a position, such as "Points:0" or "P[2]"."""
    found = _COMPONENT.fullmatch(name.casefold())
    return int(found[1]) if found else None


def is_bare_axis(name: str) -> bool:
    """Whether a name is an axis and at most a unit."""
    return [word for word in words(name) if word not in _UNITS] in (["x"], ["y"], ["z"])


@lru_cache(maxsize=4096)
def subject(name: str) -> str:
    """What a name is about, without units and numbering: "Path ID" gives "path", and "id" nothing."""
    found = [word for word in words(name) if word not in _NUMBERING and not word.isdigit()]
    if found and found[0] in LATITUDE | LONGITUDE and "".join(found[1:]) in _SIDES:  # "Latitude N/S"
        return found[0]
    if len(found) > 1:
        found = [word for word in found if word not in _UNITS | {"name", "gps", "msl", "agl"}]
    return re.sub(rf"({'|'.join(PATH | MAYBE_PATH - {''})})(id|name)$", r"\1", " ".join(found))


def length_unit(name: str) -> str | None:
    """The short unit of length that a name ends in, if any."""
    found = re.search(r"(?<![a-z])(mm|cm|km|m|in|ft)\W*$", name.casefold())
    return found[1] if found else None


def has_other_unit(name: str) -> bool:
    """Whether a name gives a unit that no coordinate has."""
    return bool(_NOT_LENGTH.search(name[:_LONGEST].casefold()))


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units, or in a rule, under the header."""
    bare = unicodedata.normalize("NFKC", cell).strip().casefold()
    return bare in _UNITS or bool(re.fullmatch(r"[-=_:°]*|[(\[]\D*[)\]]", bare))


def names_coordinates(cells: Sequence[str]) -> bool:
    """Whether a row names two coordinates, and so is a header and not a title."""
    subjects = set(map(subject, cells))
    pairs = (*MAP_PAIRS, (LONGITUDE, LATITUDE))
    axes = {found[0] for found in map(axis, cells) if found}
    return len(axes) >= 2 or any(subjects & first and subjects & second for first, second in pairs)
