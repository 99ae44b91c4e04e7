"""Guess a pronunciation from its spelling, with a joint n-gram model (Bisani and Ney, 2008).

A graphone is a letter with the phones it stands for: none, one or two. The model scores strings of
graphones from the end of the word, since English stress is counted from there. An n-gram is one
integer, with `BITS` bits for each graphone and the latest in the lowest.
"""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lenite.rules import Form

MODEL_PATH = Path(__file__).parent / "models" / "letter_to_sound.npz"

BITS = 9
ORDER = 7
EDGE = 1  # the graphone at both ends of a word; 0 is none
STEPS_PER_NAT = 12  # costs are negative log probabilities, rounded to fit a byte

_BEAM = 12
_SECOND_PRIMARY = 4 * STEPS_PER_NAT
_NO_PRIMARY = 12 * STEPS_PER_NAT
_MASKS = np.array([(1 << BITS * size) - 1 for size in range(ORDER)], dtype=np.int64)

Integers = NDArray[np.int64]


class LetterToSound:
    def __init__(self, path: Path) -> None:
        with np.load(path, allow_pickle=False) as arrays:
            graphones = [str(graphone).split() for graphone in arrays["graphones"]]
            levels = [np.zeros(1, dtype=np.int64)]
            for size in range(1, ORDER + 1):
                levels.append(
                    np.repeat(levels[-1], arrays[f"children{size}"]) << BITS | arrays[f"last{size}"]
                )
            self._cost, self._backoff = arrays["cost"], arrays["backoff"]
        self._ngrams = np.concatenate(levels[1:])
        self._phones = [tuple(graphone[1:]) for graphone in graphones]
        self._primary = np.array([any(phone[-1] == "1" for phone in phones) for phones in self._phones])
        letters = np.array([graphone[0] for graphone in graphones])
        self._choices = {
            str(letter): np.flatnonzero(letters == letter) for letter in set(letters[EDGE + 1 :])
        }

    def guess(self, word: str) -> Form:
        """The likeliest pronunciation. It is empty if the word has a letter that the model never saw."""
        if not self._choices.keys() >= set(word):
            return ()
        history, cost, stressed = np.array([EDGE]), np.zeros(1, dtype=np.int64), np.zeros(1, dtype=bool)
        steps = []
        for letter in reversed(word):
            choices = self._choices[letter]
            total = cost[:, None] + self._costs(history, choices)
            total += _SECOND_PRIMARY * (stressed[:, None] & self._primary[choices])
            parent, choice = np.divmod(np.argsort(total, axis=None, kind="stable")[:_BEAM], len(choices))
            graphone = choices[choice]
            history = (history[parent] << BITS | graphone) & _MASKS[-1]
            cost, stressed = total[parent, choice], stressed[parent] | self._primary[graphone]
            steps.append((parent, graphone))
        best = np.argmin(cost + self._costs(history, np.array([EDGE]))[:, 0] + _NO_PRIMARY * ~stressed)
        form: Form = ()
        for parent, graphone in reversed(steps):
            form, best = form + self._phones[graphone[best]], parent[best]
        return form

    def _costs(self, history: Integers, choices: Integers) -> Integers:
        """For each history and choice: the longest stored n-gram's cost, plus that of backing off to it."""
        contexts = history[None, :] & _MASKS[:, None]
        full_length = contexts > np.append(-1, _MASKS[:-1])[:, None]
        at, stored = self._find(contexts)
        backoff = np.where(stored & full_length, self._backoff[at], 0).astype(np.int64)
        from_longer = backoff.sum(axis=0) - backoff.cumsum(axis=0)
        at, stored = self._find(contexts[:, :, None] << BITS | choices)
        longest = ORDER - 1 - np.argmax(stored[::-1], axis=0)
        costs: Integers = np.take_along_axis(self._cost[at] + from_longer[:, :, None], longest[None], axis=0)[
            0
        ]
        return costs

    def _find(self, ngrams: Integers) -> tuple[Integers, NDArray[np.bool_]]:
        at = np.minimum(np.searchsorted(self._ngrams, ngrams), len(self._ngrams) - 1)
        return at, self._ngrams[at] == ngrams


@cache
def shipped_model() -> LetterToSound:
    return LetterToSound(MODEL_PATH)
