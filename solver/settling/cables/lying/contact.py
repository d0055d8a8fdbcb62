"""The term that keeps a cable out of obstacles, with friction.

Contact is a primal-dual barrier, as in interior-point methods: each node keeps an estimate of the force on
it, which says how stiff its contact is. So nodes land and lift off together, and not one in each step. It
reads these of `Nodes.values`, besides those of the other terms:

    clearance  how far the node keeps from the faces; it passes through them if this is not above zero
    size       the scale of its moves: about the length of an edge that touches
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ....surfaces import Surface
from ....vectors import Array, across, dot, norm, pick, unit
from ...iteration import Term
from ...model import StepModel
from ...nodes import Nodes
from ..terms import masses

# Under its own weight, a node rests this share of its size above its clearance.
_GAP = 0.02
# Faces further than so many sizes are not looked for.
_REACH = 6.0
_FRICTION = 0.6
# Friction grows with the force on a node up to this many times its weight. So it holds a meander on a floor,
# but lets a taut cable slide over an edge to where it is shortest.
_MOST_LOAD = 3.0
# A face is a second contact if its direction differs from the first by more than the angle with this cosine.
_OTHER_FACE = 0.85
# A node that turns back is damped by at least this share of the force on it, for a move of its size.
_LEAST_DAMPING = 0.1


class Contact(Term):
    def __init__(self, surface: Surface, slip: Array, on_step: Callable[[int], None]) -> None:
        """`slip` is, for each span, how far a node gives before friction is at its full strength."""
        self._surface, self._slip, self._on_step = surface, slip, on_step
        self._contacts: list[tuple[Array, Array, Array]] = []  # each one's normal, stiffness, and force

    def prepared(self, nodes: Nodes) -> Nodes:
        """With the values that this term keeps."""
        nodes = self._measured(nodes, None)
        weights = nodes.widths * (nodes.values["distance"] < 3 * nodes.values["size"])
        return nodes.with_values(
            force=nodes.values["normal"] * weights,
            anchor=nodes.points,
            damping=0 * weights,
            move=0 * nodes.points,
        )

    def add(self, nodes: Nodes, model: StepModel, step: int) -> None:
        values, weights = nodes.values, masses(nodes)
        least, solid = _GAP * values["size"], values["clearance"] > 0
        pressing = weights + abs(values["tension"]) * np.minimum(norm(nodes.bends) * weights + 0.05, 1)
        self._contacts = []
        for normal, distance in (
            (values["normal"], values["distance"]),
            (values["normal2"], values["distance2"]),
        ):
            gap, force = distance - values["clearance"], dot(values["force"], normal)
            slack = np.maximum(gap, least)
            barrier = weights * least / slack
            force = np.maximum(force, np.where(gap < -least, pressing, barrier / 4))
            stiffness = force / slack * solid
            push = (force + barrier) * solid - stiffness * gap
            model.gradient -= push * normal
            model.bands[0] += stiffness * normal[:, None] * normal
            self._contacts.append((normal, stiffness, push))

        # Coulomb's friction from where the node came to rest, by reweighted least squares.
        normal, slip = values["normal"], self._slip[values["span"]]
        slid = across(nodes.points - values["anchor"], normal)
        load = np.minimum(norm(values["force"]), _MOST_LOAD * weights)
        springs = (_FRICTION * load + 1e-3 * weights) / np.sqrt(dot(slid, slid) + slip * slip)
        model.gradient += springs * slid
        springs += values["damping"] * (norm(values["force"]) + weights) / values["size"]
        model.bands[0] += springs * (np.eye(3)[..., None] - normal[:, None] * normal)

    def limited(self, nodes: Nodes, moves: Array, step: int) -> Array:
        """The forces are those of the step as it was solved for. Then no node goes far into its clearance."""
        self._moves, values = moves, nodes.values
        for normal, distance in (
            (values["normal"], values["distance"]),
            (values["normal2"], values["distance2"]),
        ):
            allowed = np.maximum(distance - 0.7 * values["clearance"], 0)
            moves = moves + normal * (
                np.maximum(-dot(moves, normal) - allowed, 0) * (values["clearance"] > 0)
            )
        return moves

    def moved(self, nodes: Nodes, moves: Array, step: int) -> Nodes:
        self._on_step(step)
        old, taken = nodes.values["force"], nodes.values["taken"]
        force = np.zeros(old.shape)
        for normal, stiffness, push in self._contacts:
            before = np.maximum(dot(old, normal), 0)
            after = before + taken * (push - before) - stiffness * dot(self._moves, normal)
            force += normal * np.maximum(after, before / 10)
        nodes = self._measured(nodes, moves)
        values = nodes.values
        touches = values["distance"] < values["clearance"] + 0.5 * values["size"]
        # The model does not see the creases between faces, so a node may jump to and fro across one.
        turns_back = dot(moves, values["move"]) < -0.3 * dot(values["move"], values["move"])
        damping = np.where(turns_back, 3 * values["damping"] + _LEAST_DAMPING, values["damping"] / 2)
        anchor = np.where(touches, values["anchor"], nodes.points)
        return self._divided(nodes.with_values(force=force, anchor=anchor, damping=damping, move=moves))

    def is_met(self, nodes: Nodes, step: int) -> Array:
        values = nodes.values
        is_clear = (values["distance"] >= values["clearance"] - 3 * _GAP * values["size"]) | nodes.pinned
        return nodes.layout.reduce(np.logical_and, is_clear | (values["clearance"] <= 0))

    def _divided(self, nodes: Nodes) -> Nodes:
        """Halves the long edges that have come near a face, which could slip between their nodes."""
        layout, values = nodes.layout, nodes.values
        size, distance = (
            np.minimum(values[name], layout.ahead(values[name])) for name in ("size", "distance")
        )
        is_long = (values["rest"] > 1.25 * size) & (distance < 1.5 * values["rest"]) & layout.is_span
        if not (is_long := is_long & (values["clearance"] > 0)).any():
            return nodes
        places = nodes.divided(1 + is_long)
        halves = nodes.at(places)
        is_outer = halves.pinned | halves.layout.ahead(halves.pinned)
        rest, held = (
            (values["rest"] / (1 + is_long))[places.slot],
            pick(values["held"], places.slot) * is_outer,
        )
        return self._measured(halves.with_values(rest=rest, held=held), None)

    def _measured(self, nodes: Nodes, moves: Array | None) -> Nodes:
        """With the way out from the nearest face, and from a second one where the node is in a corner."""
        values, points = nodes.values, nodes.points
        reach = _REACH * np.maximum(values["size"], nodes.lengths)
        hits = self._surface.nearest(points.T, reach)
        normal = unit(np.where(hits.found, points - hits.points.T, 0))
        distance = np.minimum(hits.distances, reach)
        if moves is not None:  # a node that has gone through its face must come back
            has_crossed = (values["distance"] + dot(moves, values["normal"]) < 0) & (
                dot(normal, values["normal"]) < -0.5
            )
            signs = np.where(has_crossed & (values["clearance"] > 0), -1, 1)
            normal, distance = normal * signs, distance * signs

        normal2, distance2 = np.zeros(points.shape), reach.copy()
        if len(near := np.flatnonzero(distance < values["clearance"] + values["size"])):
            own, size, away = pick(points, near), values["size"][near], pick(normal, near)
            probes = own + 0.8 * size * away
            second = self._surface.nearest(probes.T, distance[near].clip(0) + 0.7 * size)
            ways = unit(np.where(second.found, probes - second.points.T, 0))
            is_other = second.found & (dot(ways, away) < _OTHER_FACE) & (second.distances > 0.1 * size)
            depths = dot(own - second.points.T, ways)
            is_other &= np.where(is_other, depths, -1) >= 0.9 * distance[near]
            normal2[:, near[is_other]], distance2[near[is_other]] = ways[:, is_other], depths[is_other]
        room = np.where(values["clearance"] > 0, np.maximum(distance, values["size"]), reach)
        return nodes.with_values(
            normal=normal, distance=distance, normal2=normal2, distance2=distance2, room=room
        )
