"""A trigram model of some sentences, by interpolated modified Kneser-Ney smoothing (Chen and Goodman 1998)."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from lenite.schema.records import SENTENCE_END, SENTENCE_START, NGrams

ORDER = 3
_USUAL_DISCOUNTS = (0.5, 1.0, 1.5)  # for a text too small or too even to give its own

Counts = Counter[tuple[str, ...]]


def kneser_ney(sentences: Iterable[Sequence[str]], most: int) -> tuple[NGrams, int]:
    """Also returns how many n-grams were too rare to be among the `most`. Their share goes to backing off."""
    seen: list[Counts] = [Counter() for _ in range(ORDER)]
    for sentence in sentences:
        padded = (SENTENCE_START, *sentence, SENTENCE_END)
        for size, counts in enumerate(seen, 1):
            counts.update(zip(*(padded[start:] for start in range(size)), strict=False))
    del seen[0][SENTENCE_START,]
    least = _cutoffs(seen, most)

    probabilities: dict[tuple[str, ...], float] = {(): 1 / len(seen[0])}
    backoffs: dict[tuple[str, ...], float] = {}
    for order, raw in enumerate(seen):
        counts = raw if order == ORDER - 1 else _continuations(raw, seen[order + 1])
        discounts = _discounts(counts)
        totals: Counts = Counter()
        for gram, count in counts.items():
            totals[gram[:-1]] += count
        shares = {
            gram: (count - discounts[min(count, 3) - 1]) / totals[gram[:-1]]
            for gram, count in counts.items()
            if raw[gram] >= least[order]
        }
        for gram, share in shares.items():
            backoffs[gram[:-1]] = backoffs.get(gram[:-1], 1.0) - share
        for gram, share in shares.items():
            probabilities[gram] = share + backoffs[gram[:-1]] * probabilities[gram[1:]]
    del probabilities[()]
    ngrams = {
        gram: (math.log(probability), math.log(backoffs.get(gram, 1.0)))
        for gram, probability in {(SENTENCE_START,): 1e-99, **probabilities}.items()
    }
    return ngrams, sum(map(len, seen)) - len(probabilities)


def _cutoffs(seen: list[Counts], most: int) -> list[int]:
    """The least count of a kept n-gram of each order. It never falls with the order, so histories are kept."""
    least = [1] * ORDER
    spectra = [Counter(counts.values()) for counts in seen]

    def kept(order: int) -> int:
        return sum(grams for count, grams in spectra[order].items() if count >= least[order])

    while sum(map(kept, range(ORDER))) >= most and kept(1):
        least[1 if least[2] > least[1] else 2] += 1
    return least


def _continuations(raw: Counts, longer: Counts) -> Counts:
    """How many different words come before each n-gram. None comes before the start, so there it is how often."""
    counts = Counter(gram[1:] for gram in longer)
    counts.update({gram: count for gram, count in raw.items() if gram[0] == SENTENCE_START})
    return counts


def _discounts(counts: Counts) -> tuple[float, ...]:
    """For counts of 1, of 2, and of more."""
    n = Counter(counts.values())
    if not all(n[count] for count in (1, 2, 3, 4)):
        return _USUAL_DISCOUNTS
    ratio = n[1] / (n[1] + 2 * n[2])
    found = tuple(count - (count + 1) * ratio * n[count + 1] / n[count] for count in (1, 2, 3))
    return found if min(found) > 0 else _USUAL_DISCOUNTS
