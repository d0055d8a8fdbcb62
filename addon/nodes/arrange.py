"""Places a group's nodes: each row in a titled frame, and each node to the left of those that it feeds."""

from collections import defaultdict
from typing import Any

# In the node editor's units. A node's size is known only once it has been drawn, so heights are estimates.
COLUMN_GAP, NODE_GAP, ROW_GAP = 50, 20, 110
HEADER, LINE, COLLAPSED = 40, 23, 32
# The most lines of settings that any node here shows above its inputs.
SETTINGS = 2


def arrange(group: Any, rows: list[tuple[str, list[Any]]]) -> None:
    feeders = defaultdict(list)
    for link in sorted(group.links, key=lambda link: list(link.to_node.inputs).index(link.to_socket)):
        feeders[link.to_node].append(link.from_node)
    top = 0.0
    for title, nodes in rows:
        top = _place_row(nodes, feeders, top) - ROW_GAP
        frame = group.nodes.new("NodeFrame")
        frame.label = title
        for node in nodes:
            node.parent = frame
    for node in group.nodes:
        node.select = False


def _place_row(nodes: list[Any], feeders: dict[Any, list[Any]], top: float) -> float:
    """Nodes come in order of making, so each follows those that feed it. Returns the row's lower edge."""
    columns = dict.fromkeys(nodes, 0)
    for node in reversed(nodes):
        for feeder in feeders[node]:
            if feeder in columns:
                columns[feeder] = max(columns[feeder], columns[node] + 1)
    lefts = [0.0]
    for column in range(1, max(columns.values()) + 1):
        lefts.append(lefts[-1] - COLUMN_GAP - max(node.width for node in nodes if columns[node] == column))
    free = [top] * len(lefts)

    def place(node: Any, highest: float) -> None:
        column = columns.pop(node)
        y = min(highest, free[column])
        node.location = lefts[column], y
        free[column] = y - _height(node) - NODE_GAP
        for feeder in feeders[node]:
            if feeder in columns:
                place(feeder, y)

    for node in reversed(nodes):
        if node in columns:
            place(node, top)
    return min(free)


def _height(node: Any) -> float:
    if node.hide:
        return COLLAPSED
    shown = [socket for socket in (*node.inputs, *node.outputs) if socket.enabled and not socket.hide]
    typed = [s for s in shown if s.type == "VECTOR" and not (s.is_output or s.is_linked or s.hide_value)]
    return HEADER + LINE * (len(shown) + 3 * len(typed) + SETTINGS * (node.type != "GROUP_INPUT"))
