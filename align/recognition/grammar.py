"""G: a backoff language model as a transducer."""

from collections.abc import Iterator, Mapping
from typing import Any

import kaldifst

from lenite.schema.records import SENTENCE_END, SENTENCE_START, NGrams

BACKOFF, WORD_END = 1, 2
FIRST_WORD = 3


def grammar(ngrams: NGrams, labels: Mapping[str, int]) -> Any:
    """A state for each history that an n-gram continues. Words with no label are left out.

    Backing off is an arc that any word may take, as in Kaldi. WORD_END passes through, to mark the times.
    """
    fst = kaldifst.compile("".join(_lines(ngrams, labels)))
    kaldifst.arcsort(fst, sort_type="ilabel")
    return fst


def _lines(ngrams: NGrams, labels: Mapping[str, int]) -> Iterator[str]:
    known = {*labels, SENTENCE_START}
    usable = [
        gram
        for gram in ngrams
        if (gram[-1] in labels or gram[-1] == SENTENCE_END) and known.issuperset(gram[:-1])
    ]
    histories = dict.fromkeys([(SENTENCE_START,), (), *(gram[:-1] for gram in usable)])
    states = {history: number for number, history in enumerate(histories)}

    def nearest(history: tuple[str, ...]) -> tuple[int, float]:
        cost = 0.0
        while history not in states:
            cost -= ngrams.get(history, (0.0, 0.0))[1]
            history = history[1:]
        return states[history], cost

    for history, state in states.items():
        yield f"{state} {state} {WORD_END} {WORD_END}\n"
        if history:
            target, cost = nearest(history[1:])
            yield f"{state} {target} {BACKOFF} 0 {cost - ngrams.get(history, (0.0, 0.0))[1]:.5f}\n"
    for gram in usable:
        source, own = states[gram[:-1]], -ngrams[gram][0]
        if gram[-1] == SENTENCE_END:
            yield f"{source} {own:.5f}\n"
        else:
            target, cost = nearest(gram)
            yield f"{source} {target} {labels[gram[-1]]} {labels[gram[-1]]} {own + cost:.5f}\n"
