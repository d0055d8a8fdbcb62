"""The few CSS properties that decide whether an SVG's element is seen, where, and how it is filled."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..documents import Element

INHERITED = ("visibility", "fill", "fill-rule", "fill-opacity", "stroke", "stroke-opacity", "stroke-width")
_OWN = ("display", "opacity", "clip-path", "mask", "transform", "transform-origin", "transform-box")
_PROPERTIES = frozenset(INHERITED + _OWN)
_CASED = ("transform", "clip-path", "mask")

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)", re.DOTALL)
_NAME = r"(?:[\w-]|\\.)++"
_TEST = re.compile(rf"""([.#]?)({_NAME})|\*|:root|\[\s*([\w:-]++)\s*(?:=\s*["']?([^"'\]]*+)["']?\s*)?\]""")
_STEP = re.compile(rf"\s*+(>?)\s*+((?:{_TEST.pattern})++)")
_ON_SCREEN = re.compile(r"@media\s+(?:only\s+)?(?:screen|all)\s*$")

Style = dict[str, str]


class _Compound(NamedTuple):
    """What a selector asks of one element."""

    tag: str
    classes: frozenset[str]
    attributes: tuple[tuple[str, str | None], ...]
    is_root: bool
    is_child: bool  # of the compound before it, and not just any descendant

    def matches(self, element: Element) -> bool:
        given = element.attributes
        return (
            self.tag in ("", element.tag)
            and self.classes.issubset(given.get("class", "").split())
            and all(name in given and value in (None, given[name]) for name, value in self.attributes)
            and not (self.is_root and element.parent)
        )


class _Rule(NamedTuple):
    rank: tuple[int, int, int, int]  # the selector's specificity, then its place in the sheet
    selector: list[_Compound]
    plain: Style
    important: Style


class StyleSheet:
    """Selectors by tag, class, id and attribute, within one another. `unread` counts rules with any other."""

    def __init__(self, text: str) -> None:
        self._rules: dict[str, list[_Rule]] = {}  # by a class, id or tag that an element must have
        self.unread = 0
        for place, (selectors, body) in enumerate(_blocks(_COMMENT.sub("", text))):
            plain, important = _declarations(body)
            for written in selectors.split(",") if plain or important else ():
                if not (selector := _selector(written.strip())):
                    self.unread += 1
                    continue
                names = [name for each in selector for name, _ in each.attributes]
                others = len(names) + sum(len(each.classes) + each.is_root for each in selector)
                rank = (names.count("id"), others, sum(bool(each.tag) for each in selector), place)
                self._rules.setdefault(_key(selector[-1]), []).append(_Rule(rank, selector, plain, important))

    def style(self, element: Element, parent: Style) -> Style:
        """The properties in force. `parent` has those of the element around it, or of the <use> of it."""
        given = element.attributes
        own = {name: _value(name, given[name]) for name in _PROPERTIES & given.keys()}
        keys = {
            "",
            element.tag,
            f"#{given.get('id')}",
            *(f".{name}" for name in given.get("class", "").split()),
        }
        found = (rule for key in keys for rule in self._rules.get(key, ()))
        rules = sorted(
            (rule for rule in found if _selects(rule.selector, element)), key=lambda rule: rule.rank
        )
        plain, important = _declarations(_COMMENT.sub("", given.get("style", "")))
        for each in (*(rule.plain for rule in rules), plain, *(rule.important for rule in rules), important):
            own |= each
        inherited = {name: parent[name] for name in INHERITED if name in parent}
        return inherited | {
            name: value for name, value in own.items() if value not in ("inherit", "unset", "")
        }


def _blocks(text: str) -> Iterator[tuple[str, str]]:
    """Each rule's selectors and body. Of those in at-rules, only those for every screen."""
    heads: list[str] = []
    start = 0
    for brace in re.finditer("[{}]", text):
        before, start = text[start : brace.start()], brace.end()
        if brace[0] == "{":
            heads.append(before.rpartition(";")[2].strip())
        elif heads and not (head := heads.pop()).startswith("@") and all(map(_ON_SCREEN.match, heads)):
            yield head, before


def _declarations(text: str) -> tuple[Style, Style]:
    """The plain ones, and those marked important."""
    both: tuple[Style, Style] = ({}, {})
    for declaration in text.split(";"):
        name, _, value = declaration.partition(":")
        if (name := name.strip().lower()) in _PROPERTIES:
            value, mark, _ = value.partition("!")
            both[bool(mark)][name] = _value(name, value)
    return both


def _value(name: str, text: str) -> str:
    return text.strip() if name in _CASED else text.strip().lower()


def _selector(text: str) -> list[_Compound] | None:
    compounds, at = [], 0
    while at < len(text):
        if not (step := _STEP.match(text, at)):
            return None
        tests = [(mark, name.replace("\\", ""), *rest) for mark, name, *rest in _TEST.findall(step[2])]
        attributes = [("id", name) for mark, name, *_ in tests if mark == "#"]
        attributes += [(name, value or None) for *_, name, value in tests if name]
        tag = next((name for mark, name, *_ in tests if name and not mark), "")
        classes = frozenset(name for mark, name, *_ in tests if mark == ".")
        compounds.append(_Compound(tag, classes, tuple(attributes), ":root" in step[2], bool(step[1])))
        at = step.end()
    return compounds


def _key(compound: _Compound) -> str:
    ids = [f"#{value}" for name, value in compound.attributes if name == "id" and value]
    return next(iter([*ids, *(f".{name}" for name in compound.classes)]), compound.tag)


def _selects(selector: list[_Compound], element: Element) -> bool:
    if not selector[-1].matches(element):
        return False
    lineage, matched = list(element.lineage()), [0]  # how many generations up the last compound may lie
    for inner, outer in zip(selector[:0:-1], selector[-2::-1], strict=True):
        above = [up + 1 for up in matched] if inner.is_child else range(matched[0] + 1, len(lineage))
        if not (matched := [up for up in above if up < len(lineage) and outer.matches(lineage[up])]):
            return False
    return True
