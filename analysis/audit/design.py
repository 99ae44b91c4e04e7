"""How many sites a draw takes from each stratum, and which."""

import numpy as np

from lenite.analysis.arrays import Flags, Floats, Integers


def allocate(count: int, sites: Integers, answered: Integers, group: Integers, minor: Flags) -> Floats:
    """Each stratum's part of `count`, so that the groups come to have equal samples, each spread evenly.

    So recordings that no draw has reached come first. A `minor` stratum, whose group is unknown, is sampled
    no more densely than the largest group.
    """
    totals = np.bincount(group, sites)
    share = sites / np.where(minor, totals.max(), totals[group])

    def at(level: float) -> Floats:
        return (level * share - answered).clip(0, sites - answered)

    least, most = 0.0, totals.max() + 1
    for _ in range(60):
        middle = (least + most) / 2
        least, most = (middle, most) if at(middle).sum() < count else (least, middle)
    return at(most)


def choose(
    count: int, chance: Floats, stratum: Integers, speaker: Integers, random: np.random.Generator
) -> Integers:
    """The indices of the sites drawn, in random order, so that any first part is a random sample too.

    The chances sum to `count`. It steps evenly through the strata and their speakers, which gives each its
    share to within one site.
    """
    voices = random.permutation(speaker.max() + 1)[speaker]
    order = np.lexsort((random.random(len(chance)), voices, stratum))
    steps = random.uniform(1e-6, 1 - 1e-6) + np.arange(count)
    return random.permutation(order[np.searchsorted(chance[order].cumsum(), steps)])
