"""XML and JSON, parsed within the limits."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from .limits import MAX_DEPTH, FileError, check_count

_CHUNK = 2**16  # characters that are parsed at a time
_DECLARATION = re.compile(r"<\?xml[^<>\n]*\?>")
_ADOBE_NAMESPACES = re.compile(r'<!ENTITY\s+ns_\w+\s+"[^"<]*"\s*>|&ns_\w+;')  # in every old Illustrator SVG
_FIRST_TAG = re.compile(r"(?:\s|<\?[^>]*>|<!DOCTYPE[^>\[]*>|<!--[^>]*-->)*+<(svg)\s")
_MOST_KINDS = 30  # that one note lists: more than a real drawing has, so that its one spline is named


@dataclass(slots=True, eq=False)
class Element:
    """Its tag and its attributes' names have no namespace."""

    tag: str
    attributes: dict[str, str]
    line: int
    parent: "Element | None"
    texts: list[str] = field(default_factory=list)
    name: str = ""  # for readers to fill from the child that holds it

    @property
    def text(self) -> str:
        return "".join(self.texts).strip()

    def lineage(self) -> Iterator["Element"]:
        """Itself, its parent, and so on up."""
        element = self
        while element:
            yield element
            element = element.parent


def elements(text: str) -> Iterator[Element]:
    """Each element as it ends, so children first. None is kept, and no entity is ever expanded."""
    parser = expat.ParserCreate()
    opened: list[Element] = []
    ended: list[Element] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(opened) >= MAX_DEPTH:
            raise FileError(f"line {parser.CurrentLineNumber}: the XML is nested too deeply")
        local = {name.rpartition(":")[2]: value for name, value in attributes.items()} | attributes
        parent = opened[-1] if opened else None
        opened.append(Element(tag.rpartition(":")[2], local, parser.CurrentLineNumber, parent))

    def add_text(data: str) -> None:
        opened[-1].texts.append(data)

    def refuse(name: str, *_: object) -> None:
        raise FileError(
            f"line {parser.CurrentLineNumber}: the XML entity {name!r} is not expanded; remove it"
        )

    parser.buffer_text = parser.specified_attributes = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: ended.append(opened.pop())
    parser.CharacterDataHandler = add_text
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    # The text is decoded already, and people leave blank lines above the declaration.
    text = _ADOBE_NAMESPACES.sub("", _DECLARATION.sub("", text, count=1))
    try:
        at = 0
        while at <= len(text):
            # A chunk ends before a tag, since the parser starts anew on a tag that it has only in part.
            stop = found if (found := text.find("<", at + _CHUNK)) > 0 else len(text) + 1
            parser.Parse(text[at:stop], stop > len(text))
            at = stop
            yield from ended
            ended.clear()
    except expat.ExpatError as error:
        cause = "the file ends too soon" if error.code == 3 else expat.ErrorString(error.code)
        raise FileError(f"line {error.lineno}, column {error.offset + 1}: not valid XML: {cause}") from None


def root_of(text: str) -> str:
    """The tag of the outermost element."""
    if found := _FIRST_TAG.match(text):  # or else the whole of a huge first child would be parsed
        return found[1]
    *_, root = next(elements(text)).lineage()
    return root.tag


def load_json(text: str) -> Any:
    check_count(max(text.count("["), text.count("{")), "points and segments")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise FileError(f"line {error.lineno}, column {error.colno}: not JSON: {error.msg}") from None
    except RecursionError:
        raise FileError("the JSON is nested too deeply") from None
    except ValueError:
        raise FileError("the JSON has a number of thousands of digits") from None


def tell_skipped(
    skipped: Counter[str], has_paths: bool, wanted: str, notes: list[str], hidden: Counter[str] | None = None
) -> None:
    """Note what was left out, by kind; or refuse the file if there was nothing else. `wanted` is plural."""

    def in_words(counts: Counter[str]) -> str:
        kinds = [f"{count:,} {kind[:40]}" for kind, count in (+counts).most_common()]
        return ", ".join(kinds[:_MOST_KINDS] + ["and more"] * (len(kinds) > _MOST_KINDS))

    hidden = hidden or Counter()
    if not has_paths:
        listed = in_words(hidden + skipped)
        raise FileError(
            f"there are no {wanted.replace(' and ', ' or ')}" + (f", only {listed}" if listed else "")
        )
    if listed := in_words(skipped):
        notes.append(f"skipped {listed}; only {wanted} are read")
    if listed := in_words(hidden):
        notes.append(f"skipped what is hidden in a viewer: {listed}")
