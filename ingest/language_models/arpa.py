"""The ARPA format for backoff n-gram models."""

import logging
import math
import re
from functools import cache
from pathlib import Path

from lenite.ingest.transcripts.words import word_of
from lenite.schema.errors import InputError
from lenite.schema.records import SENTENCE_END, SENTENCE_START, NGrams

_MARKS = re.compile(r"^\s*\\(?:data\\|1-grams:)\s*$", re.MULTILINE | re.IGNORECASE)
_COUNT = re.compile(
    r"^[ \t]*ngram[ \t]+(\d{1,2})[ \t]*=[ \t]*(\d{1,15})[ \t]*$", re.MULTILINE | re.IGNORECASE
)
_SECTION = re.compile(r"\\(\d{1,2})-grams:", re.IGNORECASE)
_LEAST, _ROUNDING = -99.0, 1e-3  # the format's own "never", and how far above 0 a logarithm may be
_REMEDY = "Write the model again with the tool that made it."

log = logging.getLogger("lenite")


def is_arpa(head: str) -> bool:
    return bool(_MARKS.search(head))


def declared_counts(head: str) -> dict[int, int]:
    """How many n-grams of each order the file says that it has."""
    return {int(order): int(count) for order, count in _COUNT.findall(head)}


def read_arpa(text: str, declared: dict[int, int], path: Path) -> NGrams:
    """Words are spelled as in transcripts. N-grams with what is not a word, such as <unk>, are left out."""
    spelling = cache(_spelling)
    ngrams: NGrams = {}
    found = dict.fromkeys(declared, 0)
    order = repeated = 0
    for number, line in enumerate(text.split("\n"), 1):
        if not (fields := line.split()):
            continue
        if fields[0].lower() == "\\end\\":
            break
        if section := _SECTION.fullmatch(fields[0]):
            if (order := int(section[1])) not in declared:
                raise InputError(path, f'has no line "ngram {order}=" under \\data\\. {_REMEDY}', number)
        elif order:
            if not (weights := _weights(fields, order)):
                shape = f"a log10 probability of 0 or less, {order} word(s), and perhaps a backoff weight"
                raise InputError(path, f"should hold {shape}. Correct the line.", number)
            found[order] += 1
            if found[order] > declared[order]:
                raise InputError(path, f"has more {order}-grams than its header says. {_REMEDY}", number)
            if all(gram := tuple(map(spelling, fields[1 : order + 1]))):
                repeated += gram in ngrams
                ngrams[gram] = max(weights, ngrams.get(gram, weights))
    for order, count in found.items():
        if count < declared[order]:
            reason = f"has {count:,} of the {declared[order]:,} {order}-grams that its header says"
            raise InputError(path, f"{reason}. It may be cut short. {_REMEDY}")
    if repeated:
        log.warning(
            "%s has %d n-grams that differ from another only in case or punctuation. The more probable is kept.",
            *(path, repeated),
        )
    ngrams.setdefault((SENTENCE_END,), (0.0, 0.0))  # A bare list of words may end anywhere.
    return ngrams


def _weights(fields: list[str], order: int) -> tuple[float, float] | None:
    try:
        probability, backoff = float(fields[0]), float(fields[-1]) if len(fields) == order + 2 else 0.0
    except ValueError:
        return None
    if not (order < len(fields) <= order + 2 and probability <= _ROUNDING and backoff <= -_LEAST + 1):
        return None
    return math.log(10) * max(probability, _LEAST), math.log(10) * max(backoff, _LEAST)


def _spelling(label: str) -> str:
    if label.lower() in (SENTENCE_START, SENTENCE_END):
        return label.lower()
    word, is_word = word_of(label)
    return word if is_word else ""
