"""The solver's one exception."""

from __future__ import annotations


class FitError(ValueError):
    """Input that cannot be fitted. Names the argument, the place and the rule that was broken."""

    def __init__(self, argument: str, rule: str, vertex: int | None = None, path: int | None = None) -> None:
        super().__init__(argument, rule, vertex, path)
        self.argument = argument
        self.rule = rule
        self.vertex = vertex
        self.path = path

    def __str__(self) -> str:
        places = (("path", self.path), ("vertex", self.vertex))
        where = "".join(f", {name} {index}" for name, index in places if index is not None)
        return f"{self.argument}{where}: {self.rule}"
