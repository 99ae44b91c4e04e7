"""Cuts a long stretch of placed words into utterances, at pauses and where the speaker changes."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lenite.align.audio.sound_files import FRAME_MS
from lenite.align.repair.gaps import Placement
from lenite.align.search.graph import GAP
from lenite.align.tuning import TUNING
from lenite.schema.records import Utterance


class Piece(NamedTuple):
    utterance: Utterance
    doubtful: tuple[bool, bool]  # its first and last words may fit by chance, beside untranscribed sound


def cut(whole: Utterance, placed: Placement) -> Iterator[Piece]:
    """Words that were not placed are in none of the utterances."""
    words = placed.spoken[placed.is_word, 0]
    starts, ends = placed.edges[:-1][placed.is_word], placed.edges[1:][placed.is_word]
    pauses = np.concatenate([[2 * starts[0]], starts[1:] - ends[:-1], [2 * (placed.edges[-1] - ends[-1])]])
    padding = np.minimum(pauses // 2, TUNING.cuts.padding).tolist()
    in_gaps = np.cumsum(np.diff(placed.edges) * (placed.spoken[:, 1] == GAP))
    after_gap = np.diff(in_gaps[placed.is_word], prepend=0, append=in_gaps[-1]) >= TUNING.cuts.always
    typed = _places_in_text(whole.text, whole.words)
    speakers = np.array(whole.speaker_of_words or [whole.speaker] * len(whole.words), object)[words]
    parted = (pauses[1:-1] >= TUNING.cuts.always) | (np.diff(words) > 1) | (speakers[1:] != speakers[:-1])
    forced = np.flatnonzero(parted) + 1
    pending = list(pairwise([0, *forced.tolist(), len(words)]))[::-1]
    while pending:
        low, high = pending.pop()
        length, inner = int(ends[high - 1] - starts[low]), pauses[low + 1 : high]
        too_long = length * FRAME_MS / 1000 > TUNING.limits.longest_utterance
        if len(inner) and (
            too_long or (length > TUNING.cuts.wanted and inner.max() >= TUNING.cuts.shortest_pause)
        ):
            place = (starts[low + 1 : high] - starts[low] + 1) / (length + 2)
            middle = low + 1 + int(np.argmax((inner + 1) * (place * (1 - place)) ** TUNING.cuts.centring))
            pending += [(middle, high), (low, middle)]
            continue
        first, stop = int(words[low]), int(words[high - 1]) + 1
        text = " ".join(whole.text[typed[first] : typed[stop]].split()) or " ".join(whole.words[first:stop])
        start = whole.start + (int(starts[low]) - padding[low]) * FRAME_MS / 1000
        end = min(whole.start + (int(ends[high - 1]) + padding[high]) * FRAME_MS / 1000, whole.end or np.inf)
        utterance = whole._replace(text=text, words=whole.words[first:stop], start=start, end=end)
        utterance = utterance._replace(speaker=speakers[low], speaker_of_words=())
        yield Piece(utterance, (bool(after_gap[low]), bool(after_gap[high])))


def _places_in_text(text: str, words: Sequence[str]) -> list[int]:
    """Where each word was typed, with its opening punctuation, and last the text's end.

    Only letters and digits are compared. A word that was respelled takes the place after the word before.
    """
    items = [(found.start(), _bare(found.group())) for found in re.finditer(r"\S+", text)]
    letters = "".join(bare for _, bare in items)
    origins = [start for start, bare in items for _ in bare] + [len(text)]
    places, cursor = [], 0
    for word in map(_bare, words):
        found = letters.find(word, cursor, cursor + TUNING.cuts.typed_ahead)
        near = found == cursor or (found > cursor and len(word) > 4 and found - cursor < 4 * len(word))
        places.append(origins[found if near else cursor])
        cursor = found + len(word) if near else cursor
    return [0, *places[1:], len(text)]


def _bare(text: str) -> str:
    return "".join(filter(str.isalnum, text.lower()))
