"""Word error rates, and the matched-pairs sentence-segment test of Gillick and Cox (1989)."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import jiwer
import numpy as np

from lenite.analysis.arrays import Floats
from lenite.analysis.evaluation.measures import Estimate, by_speaker, jackknife, mean_of_first

BUFFER = 2  # words that both systems have right, which part two segments; NIST's default


class Errors(NamedTuple):
    """Of one utterance. `places` has the errors before the first word, at it, before the second, and so on."""

    words: int
    substitutions: int
    deletions: int
    insertions: int
    places: tuple[int, ...]


class MatchedPairs(NamedTuple):
    segments: int
    z: float | None  # above 0 if the first system errs more; None if the segments give no spread to judge by
    p_value: float | None


def word_errors(reference: Sequence[str], hypothesis: Sequence[str]) -> Errors:
    scored = jiwer.process_words(" ".join(reference), " ".join(hypothesis))
    places = [0] * (2 * len(reference) + 1)
    for chunk in scored.alignments[0]:
        if chunk.type == "insert":
            places[2 * chunk.ref_start_idx] += chunk.hyp_end_idx - chunk.hyp_start_idx
        elif chunk.type != "equal":
            for word in range(chunk.ref_start_idx, chunk.ref_end_idx):
                places[2 * word + 1] = 1
    return Errors(len(reference), scored.substitutions, scored.deletions, scored.insertions, tuple(places))


def error_rate(errors: Sequence[Errors], speakers: Sequence[str]) -> Estimate:
    return _over_speakers(_terms(errors), speakers, 0.0)


def rate_difference(first: Sequence[Errors], second: Sequence[Errors], speakers: Sequence[str]) -> Estimate:
    """The first's rate less the second's, on the same utterances."""
    return _over_speakers(_terms(first) - _terms(second) * [1, 0], speakers, -np.inf)


def matched_pairs(first: Sequence[Errors], second: Sequence[Errors]) -> MatchedPairs:
    differences = np.array([d for a, b in zip(first, second, strict=True) for d in _segments(a, b)])
    if not differences.any():
        return MatchedPairs(len(differences), 0.0, 1.0)
    if not np.ptp(differences):
        return MatchedPairs(len(differences), None, None)
    z = float(differences.mean() / differences.std(ddof=1) * math.sqrt(len(differences)))
    return MatchedPairs(len(differences), z, math.erfc(abs(z) / math.sqrt(2)))


def _segments(first: Errors, second: Errors) -> Iterator[int]:
    """For each segment in which either errs, how many more errors the first has."""
    difference, erring, right = 0, False, 0
    for place, (ours, theirs) in enumerate(zip(first.places, second.places, strict=True)):
        if ours or theirs:
            difference, erring, right = difference + ours - theirs, True, 0
        elif (right := right + place % 2) >= BUFFER and erring:
            yield difference
            difference, erring = 0, False
    if erring:
        yield difference


def _terms(errors: Sequence[Errors]) -> Floats:
    return np.array([(sum(each.places), each.words) for each in errors], float)


def _over_speakers(terms: Floats, speakers: Sequence[str], least: float) -> Estimate:
    """The speakers' jackknife, but never narrower than the utterances': a few speakers may agree by chance."""
    names, numbers = np.unique(speakers, return_inverse=True)
    value, low, high = jackknife(mean_of_first, by_speaker(terms, numbers, len(names)), least, np.inf)
    _, own_low, own_high = jackknife(mean_of_first, terms, least, np.inf)
    if low is None or high is None or own_low is None or own_high is None:
        return Estimate(value)
    return Estimate(value, min(low, own_low), max(high, own_high))
