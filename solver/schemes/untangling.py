"""Tightens the spans at which a scheme's curve crosses itself, until it is as simple as its path."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..judging.crossings import new_crossings
from ..judging.notes import Finding, Kind, found, moved
from ..numerics.layout import Layout, slots_of, some
from ..paths.pieces import Pieces
from ..vectors import Array, pick
from .base import Chain, Scheme

# Each round leaves a span at fault a share of its handles, which falls from the first of these to the second
# as the span tightens: most need little, and a few need a great deal.
GENTLE, FIRM = 0.75, 0.4
# By then a handle is as short, beside its edge, as the narrowest gap that a path can have without touching.
TIGHTEST, ROUNDS = 1e-6, 24
# A given tangent can force a loop, which more tension than this would only make too small for the search to
# find.
TIGHTEST_GIVEN = 3e-3


def build_untangled(scheme: Scheme, pieces: Pieces, layout: Layout) -> Chain:
    """The scheme's chain, with no crossing that its paths lack. `layout` is that of the uncut paths."""
    chain = scheme.build(pieces)
    blamed = _at_fault(chain, pieces, layout)
    if not len(blamed):
        return chain

    size, path = pieces.paths.layout.size, layout.path[pieces.slots]

    def paths_of(spans: Array) -> Array:
        return slots_of(np.bincount(path[spans], minlength=len(layout.counts))[path] > 0)

    tension, tangled = np.ones(size), paths_of(blamed)
    given = pieces.paths.has_tangent
    tightest = np.where(given | pieces.paths.layout.ahead(given), TIGHTEST_GIVEN, TIGHTEST)
    slots, tight = tangled[:0], chain
    for _ in range(ROUNDS):
        present = tension[blamed]
        tension[blamed] = np.maximum(present * np.clip(np.sqrt(present), FIRM, GENTLE), tightest[blamed])
        slots = paths_of(blamed)
        part = replace(pieces.select(slots), tension=tension[slots])
        tight = scheme.build(part)
        blamed = slots[_at_fault(tight, part, layout)]
        if not len(blamed):
            break
    # Where tension does not help, as between given tangents that force a loop, it would only add a spike.
    tension[blamed] = 1
    if len(blamed) or len(slots) < len(tangled):
        tight = scheme.build(replace(pieces.select(tangled), tension=tension[tangled]))
    findings = [
        found(Kind.TENSION, (tension < 1) & ~pieces.straight, "pulled tight, so as not to cross the curve"),
        Finding(Kind.ITERATION_CAP, blamed, f"not clear of the curve after {ROUNDS} rounds of tightening"),
    ]
    return _spliced(chain, tight, tangled, findings)


def _at_fault(chain: Chain, pieces: Pieces, layout: Layout) -> Array:
    """The spans to tighten, as slots. A closed path's pieces may start anywhere, but go round it in order."""
    counts = np.bincount(layout.path[pieces.slots[chain.span]])
    present = slots_of(counts)
    curves = Layout(counts[present], layout.closed[present])
    tightened = np.zeros(curves.size, bool) if pieces.tension is None else pieces.tension[chain.span] < 1
    noise = pieces.paths.noise[chain.span[curves.first]]
    crossed = new_crossings(chain.control, curves, chain.span, noise, tightened)
    return np.unique(chain.span[crossed]) if some(crossed) else chain.span[:0]


def _spliced(chain: Chain, part: Chain, slots: Array, findings: list[Finding]) -> Chain:
    """The chain, with a part that was built from `slots` alone in place of its own segments there."""
    rebuilt = np.zeros(chain.span[-1] + 2, bool)
    rebuilt[slots] = True
    others = [finding._replace(slots=finding.slots[~rebuilt[finding.slots]]) for finding in chain.findings]
    findings, own = [*findings, *others, *moved(part.findings, slots)], rebuilt[chain.span]
    if chain.start is None and part.start is None:  # one segment to a span
        chain.control[..., own] = part.control
        return chain._replace(findings=findings)
    kept = slots_of(~own)
    span = np.concatenate([chain.span[kept], slots[part.span]])
    order = np.argsort(span, kind="stable")
    control = pick(np.concatenate([pick(chain.control, kept), part.control], axis=-1), order)
    starts = [np.zeros(len(each.span)) if each.start is None else each.start for each in (chain, part)]
    return Chain(control, span[order], findings, np.concatenate([starts[0][kept], starts[1]])[order])
