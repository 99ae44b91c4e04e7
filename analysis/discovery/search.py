"""The targets and the context in which a family of changes is most unlike its baseline."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lenite.analysis.arrays import Flags, Floats, Integers, ratio
from lenite.analysis.discovery.contexts import Axis
from lenite.analysis.discovery.likelihood import log_gain, smoothed

SITES, CHANGED, EXPECTED, OTHERS_SITES, OTHERS_CHANGED = range(5)
"""The columns of counts. EXPECTED is by the background rate. The others are the speakers outside a group."""

_TARGET_COST = 2.0
_ROUNDS = 4


class Space(NamedTuple):
    """A row for each setting of each change of a family."""

    member: Integers
    axes: Sequence[Axis]
    contrasting: bool


class Region(NamedTuple):
    members: Flags
    conditions: tuple[int, ...]  # one for each axis
    score: float = 0.0


def baseline(counts: Floats, contrasting: bool) -> Floats:
    """The rate that needs no new rule."""
    background = ratio(counts[..., EXPECTED], counts[..., SITES], 0.5)
    others = smoothed(counts[..., OTHERS_CHANGED], counts[..., OTHERS_SITES])
    return np.clip(np.maximum(background, others) if contrasting else background, 1e-6, 1 - 1e-6)


def rows_of(region: Region, space: Space, but: int | None = None) -> Flags:
    """`but` is an axis to leave open, or -1 for the targets."""
    rows = region.members[space.member] | (but == -1)
    for number, ((choices, values), condition) in enumerate(zip(space.axes, region.conditions, strict=True)):
        if condition and number != but:
            rows &= choices.accepts[condition][values] > 0
    return rows


def best_region(space: Space, counts: Floats) -> Region:
    """Improve one part at a time, starting once from each side. Each condition must pay for itself."""
    everywhere = Region(np.ones(space.member.max() + 1, dtype=bool), (0,) * len(space.axes))
    found = []
    for order in ((1, 2, -1, 0), (-1, 2, 1, 0)):
        region = everywhere
        for _ in range(_ROUNDS):
            earlier = region.score
            for part in order:
                region = _improved(region, part, space, counts)
            if np.isclose(region.score, earlier):
                break
        found.append(region)
    return max(found, key=lambda region: region.score)


def _improved(region: Region, part: int, space: Space, counts: Floats) -> Region:
    rows = rows_of(region, space, but=part)
    costs = [
        axis.choices.costs[condition] for axis, condition in zip(space.axes, region.conditions, strict=True)
    ]
    if part == -1:
        sums = _summed(counts[rows], space.member[rows], len(region.members))
        excess = ratio(sums[:, CHANGED], sums[:, SITES], 0.0) - baseline(sums, space.contrasting)
        order = np.argsort(-excess, kind="stable")
        scores = _score(sums[order].cumsum(axis=0), space) - _TARGET_COST * np.arange(len(order)) - sum(costs)
        members = np.isin(np.arange(len(order)), order[: scores.argmax() + 1])
        return Region(members, region.conditions, float(scores.max()))
    choices, values = space.axes[part]
    sums = choices.accepts @ _summed(counts[rows], values[rows], choices.accepts.shape[1])
    paid = sum(costs) - costs[part] + _TARGET_COST * (region.members.sum() - 1)
    scores = _score(sums, space) - choices.costs - paid
    conditions = (*region.conditions[:part], int(scores.argmax()), *region.conditions[part + 1 :])
    return Region(region.members, conditions, float(scores.max()))


def _summed(counts: Floats, values: Integers, size: int) -> Floats:
    return np.stack([np.bincount(values, column, size) for column in counts.T], axis=1).astype(float)


def _score(sums: Floats, space: Space) -> Floats:
    base = baseline(sums, space.contrasting)
    rate = np.clip(ratio(sums[:, CHANGED], sums[:, SITES], 0.0), base, 1)
    return log_gain(sums[:, CHANGED], sums[:, SITES], rate, base)
