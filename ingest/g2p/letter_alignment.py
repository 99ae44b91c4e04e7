"""Align spellings with pronunciations, letter by letter, to train letter-to-sound."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lenite.rules import Form

_ROUNDS = 6
_TWO_PHONES = 0.1  # without this handicap, "ck" drifts to silent letters beside letters with two phones

Pairings = list[NDArray[np.int64]]
"""Item k, at [word, letter, j], numbers the pairing of that letter with the k phones from phone j."""
Weights = NDArray[np.float64]


def align_letters(entries: Sequence[tuple[str, Form]]) -> list[list[str]]:
    """Each entry as graphones such as "x k s", by EM. Those with over two phones a letter are left out."""
    letters = {letter: n for n, letter in enumerate(sorted({c for word, _ in entries for c in word}))}
    phones = {p: n for n, p in enumerate(sorted({p.rstrip("012") for _, form in entries for p in form}), 1)}
    by_shape = defaultdict(list)
    for word, form in entries:
        if len(form) <= 2 * len(word):
            by_shape[len(word), len(form)].append((word, form))
    base = len(phones) + 1
    groups = []
    for group in by_shape.values():
        spelled = np.array([[letters[letter] for letter in word] for word, _ in group])[:, :, None] * base**2
        said = np.array([[phones[phone.rstrip("012")] for phone in form] for _, form in group])[:, None, :]
        silent = np.broadcast_to(spelled, (*spelled.shape[:2], said.shape[2] + 1))
        groups.append([silent, spelled + said, spelled + said[:, :, :-1] * base + said[:, :, 1:]])

    handicap = np.tile(np.where(np.arange(base**2) < base, 1.0, _TWO_PHONES), len(letters))
    weights = handicap
    for _ in range(_ROUNDS):
        counts = sum(_expected_counts(pairings, weights) for pairings in groups) + np.full(len(weights), 1e-6)
        by_letter = counts.reshape(len(letters), -1)
        weights = (by_letter / by_letter.sum(axis=1, keepdims=True)).ravel() * handicap

    return [
        [
            " ".join((letter, *form[start:end]))
            for letter, start, end in zip(word, cuts, cuts[1:], strict=False)
        ]
        for group, pairings in zip(by_shape.values(), groups, strict=True)
        for (word, form), cuts in zip(group, _best_cuts(pairings, weights), strict=True)
    ]


def _expected_counts(pairings: Pairings, weights: Weights) -> Weights:
    words, length, places = pairings[0].shape
    steps = [weights[pairing] for pairing in pairings]
    forward, backward = np.zeros((2, words, length + 1, places))
    forward[:, 0, 0] = backward[:, -1, -1] = 1
    for at in range(length):
        back = length - 1 - at
        for k, step in enumerate(steps):
            forward[:, at + 1, k:] += forward[:, at, : places - k] * step[:, at]
            backward[:, back, : places - k] += backward[:, back + 1, k:] * step[:, back]
    counts = np.zeros(len(weights))
    for k, (pairing, step) in enumerate(zip(pairings, steps, strict=True)):
        share = forward[:, :-1, : places - k] * step * backward[:, 1:, k:] / forward[:, -1:, -1:]
        counts += np.bincount(pairing.ravel(), share.ravel(), len(weights))
    return counts


def _best_cuts(pairings: Pairings, weights: Weights) -> list[list[int]]:
    """For each word, how many phones precede each letter and the end."""
    words, length, places = pairings[0].shape
    scores = np.round(np.log(weights) * 1000)  # whole numbers, so that "ll" always breaks its tie one way
    best = np.full((words, places), -np.inf)
    best[:, 0] = 0
    taken = []
    for at in range(length):
        options = np.full((3, words, places), -np.inf)
        for k, pairing in enumerate(pairings):
            options[k, :, k:] = best[:, : places - k] + scores[pairing[:, at]]
        best = options.max(axis=0)
        taken.append(options.argmax(axis=0))
    cuts = [np.full(words, places - 1)]
    for choice in reversed(taken):
        cuts.append(cuts[-1] - choice[np.arange(words), cuts[-1]])
    return list(np.stack(cuts[::-1], axis=1).tolist())
