"""The network run backwards: from words to their most probable pronunciations, or to samples.

A word's rules see its neighbours' edge phones, and those depend on which base form each neighbour takes. So a
text is a chain, whose hidden state between two words is the pair of edge phones that meet there.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lenite.rules.phones import Form
from lenite.rules.records import Derivation

_SPARE_PREFIXES = 200  # kept beside four for each pronunciation wanted

Junction = tuple[str, str]
"""The last underlying phone of one word, and the first of the next."""

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


class Way(NamedTuple):
    """One derivation of a word, between two junctions."""

    left: Junction
    right: Junction
    base: Form
    derivation: Derivation
    weight: float


class Pronunciation(NamedTuple):
    ways: tuple[Way, ...]  # one for each word
    probability: float  # of these surface forms, by any derivation


class _Link(NamedTuple):
    """A word's ways as arrays, with junctions and surface forms numbered."""

    ways: Sequence[Way]
    left: Indices
    right: Indices
    surface: Indices
    chance: Floats  # of each way, given its left junction
    summed: Floats  # the chances, by surface form, left junction and right junction


class Chain:
    def __init__(self, words: Sequence[Sequence[Way]]) -> None:
        self._links: list[_Link] = []
        rights = {way.right: 0 for way in words[-1]}
        onward = np.ones(1)  # the weight of all that can follow each junction
        for index in reversed(range(len(words))):
            ways = [way for way in words[index] if way.weight and way.right in rights]
            lefts = {way.left: 0 for way in ways}
            lefts = {junction: number if index else 0 for number, junction in enumerate(lefts)}
            forms: dict[Form, int] = {}
            left = np.array([lefts[way.left] for way in ways])
            right = np.array([rights[way.right] for way in ways])
            surface = np.array([forms.setdefault(way.derivation.surface, len(forms)) for way in ways])
            weight = np.array([way.weight for way in ways]) * onward[right]
            totals = np.bincount(left, weight)
            chance = weight / totals[left]
            summed = np.zeros((len(forms), len(totals), len(onward)))
            np.add.at(summed, (surface, left, right), chance)
            self._links.insert(0, _Link(ways, left, right, surface, chance, summed))
            rights, onward = lefts, totals / totals.max()

    def most_probable(self, count: int) -> list[Pronunciation]:
        """Each with its most probable derivation. A beam search, since a sum over derivations has no exact one."""
        bounds = [np.ones(1)]  # on the probability of any one ending, from each junction
        for link in self._links[:0:-1]:
            bound = (link.summed @ bounds[-1]).max(axis=0)
            bounds.append(bound / bound.max())
        forward = np.ones((1, 1))
        prefixes = np.empty((1, 0), np.int64)
        for link in self._links:
            promise = (forward @ (link.summed @ bounds.pop()).T).ravel()
            kept = np.argsort(-promise, kind="stable")[: 4 * count + _SPARE_PREFIXES]
            prefix, surface = np.divmod(kept[promise[kept] > 0], len(link.summed))
            forward = np.einsum("pl,plr->pr", forward[prefix], link.summed[surface])
            forward /= forward.max()
            prefixes = np.column_stack([prefixes[prefix], surface])
        best = prefixes[:count]
        return list(map(Pronunciation, map(self._best_ways, best), self._probabilities(best)))

    def sample(self, count: int, seed: int | None) -> list[Pronunciation]:
        random = np.random.default_rng(seed)
        junctions = np.zeros(count, np.int64)
        ways, surfaces = [], []
        for link in self._links:
            drawn = np.empty(count, np.int64)
            for junction in np.unique(junctions):
                here, onward = junctions == junction, np.flatnonzero(link.left == junction)
                drawn[here] = random.choice(onward, here.sum(), p=link.chance[onward])
            junctions = link.right[drawn]
            ways.append([link.ways[way] for way in drawn.tolist()])
            surfaces.append(link.surface[drawn])
        return list(
            map(Pronunciation, zip(*ways, strict=True), self._probabilities(np.column_stack(surfaces)))
        )

    def _probabilities(self, surfaces: Indices) -> list[float]:
        forward = np.ones((len(surfaces), 1))
        for link, surface in zip(self._links, surfaces.T, strict=True):
            forward = np.einsum("pl,plr->pr", forward, link.summed[surface])
        return list(forward[:, 0].tolist())

    def _best_ways(self, surfaces: Indices) -> tuple[Way, ...]:
        best: dict[int, tuple[float, tuple[Way, ...]]] = {0: (0.0, ())}
        for link, surface in zip(self._links, surfaces, strict=True):
            earlier, best = best, {}
            for way in np.flatnonzero(link.surface == surface).tolist():
                if link.left[way] in earlier:
                    score, ways = earlier[link.left[way]]
                    score += np.log(link.chance[way])
                    if link.right[way] not in best or score > best[link.right[way]][0]:
                        best[link.right[way]] = score, (*ways, link.ways[way])
        return best[0][1]
