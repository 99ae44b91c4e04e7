"""From a speaker's two tiers to tokens: each word gets the phones that lie in it."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from operator import add, le, lt

from lenite.ingest.alignments.records import Tier, Track, cut_short
from lenite.ingest.alignments.spelling import heard_as, word_of
from lenite.ingest.alphabets import Alphabet
from lenite.schema.errors import InputError
from lenite.schema.records import PAUSE, UNKNOWN_SPEECH, Alignment, Interval, Seconds, Token, Utterance

TOUCHING: Seconds = 0.002
"""Times this close are one time, rounded in two ways."""

MOST_PHONES_IN_A_WORD = 100
LONGEST_USUAL_PHONE: Seconds = 5.0
LONGEST_RECORDING: Seconds = 10**6
LONGEST_WHOLE_UTTERANCE: Seconds = 40.0
PAUSE_BETWEEN_UTTERANCES: Seconds = 0.5
_MARGIN: Seconds = 0.2

_interval = partial(tuple.__new__, Interval)  # skips the Python call that a NamedTuple makes
_token = partial(tuple.__new__, Token)


def tokens_of(track: Track, alphabet: Alphabet, path: str, unmapped: Counter[str]) -> list[Token]:
    """`before` and `after` hold the neighbours' heard phones. Unknown labels are added to `unmapped`."""
    words, phones = _in_order(track.words, path), _in_order(track.phones, path)
    starts, ends, labels = phones.starts, phones.ends, tuple(phones.labels)
    middles = list(map(add, starts, ends))  # doubled
    spoken: list[tuple[str, bool, Seconds, Seconds, tuple[Interval, ...]]] = []
    joined = []
    last_end, last_stop, bare = -math.inf, 0, 0
    for start, end, label in zip(words.starts, words.ends, words.labels, strict=True):
        word, is_word = word_of(label)
        if not word or end <= start:
            continue
        first, stop = bisect_left(middles, 2 * start), bisect_left(middles, 2 * end)
        if first == stop:  # a word that was all but swallowed shares a phone with its neighbour
            first, stop = bisect_right(ends, start + TOUCHING), bisect_left(starts, end - TOUCHING)
        if stop - first > MOST_PHONES_IN_A_WORD:
            reason = (
                f"has a word of {stop - first} phones at {start:g} s. Name the right tier with --word-tier."
            )
            raise InputError(path, reason, kind="tiers")
        names, places, unknown, usable = heard_as(labels[first:stop], alphabet)
        if places is None:
            heard = tuple(map(_interval, zip(starts[first:stop], ends[first:stop], names, strict=True)))
        else:
            heard = tuple(_placed(names, places, starts[first:stop], ends[first:stop]))
            unmapped.update(unknown)
        if not heard:
            if is_word and (not ends or start >= ends[-1] - TOUCHING):
                raise cut_short(path)
            heard, bare = (Interval(start, end, UNKNOWN_SPEECH),), bare + is_word
        joined.append(
            start - last_end <= TOUCHING or (bool(spoken) and _fluent(phones, last_stop, first, alphabet))
        )
        spoken.append((word, is_word and usable, start, end, heard))
        last_end, last_stop = end, stop
    if 2 * bare > len(spoken):
        reason = "has no phones under most of its words. Check that the two tiers belong together."
        raise InputError(path, reason, kind="tiers")
    return _with_neighbours(spoken, joined)


def _in_order(tier: Tier, path: str) -> Tier:
    name, starts, ends, labels = tier[:4]
    if not starts:
        return tier
    if not all(map(le, starts, ends)):  # also false of NaN
        start = next(start for start, end in zip(starts, ends, strict=True) if not start <= end)
        raise InputError(
            path, f"has an interval at {start:g} s that ends before it starts. Correct its times."
        )
    if not all(map(lt, starts, starts[1:])):
        rows = sorted(zip(starts, ends, labels, strict=True), key=lambda row: row[:2])
        for (start, end, label), following in pairwise(rows):
            if (start, end, label) == following and end > start and label:
                raise InputError(
                    path, f'has "{label}" twice at {start:g} s. Remove one, or name its speaker.'
                )
        starts, ends, labels = zip(*rows, strict=True)
    if starts[0] < -LONGEST_RECORDING or max(ends) > LONGEST_RECORDING:
        raise InputError(path, f"has times beyond {LONGEST_RECORDING:,} s. Write its times in seconds.")
    return Tier(name, starts, ends, labels)


def _placed(
    names: Sequence[str],
    places: Sequence[tuple[float, float]],
    starts: Sequence[Seconds],
    ends: Sequence[Seconds],
) -> Iterator[Interval]:
    def time(place: float, label: int) -> Seconds:
        return starts[label] + (place - label) * (ends[label] - starts[label])

    for name, (first, last) in zip(names, places, strict=True):
        yield Interval(time(first, int(first)), time(last, max(0, math.ceil(last) - 1)), name)


def _fluent(phones: Tier, first: int, stop: int, alphabet: Alphabet) -> bool:
    """TIMIT leaves a glottal stop or an epenthetic silence between words with no pause between them."""
    between = phones.labels[first:stop]
    return 0 < len(between) <= 2 and all(
        label == "epi" or alphabet.label(label) == ("q",) for label in between
    )


def _with_neighbours(
    spoken: list[tuple[str, bool, Seconds, Seconds, tuple[Interval, ...]]], joined: list[bool]
) -> list[Token]:
    tokens: list[Token] = []
    joined.append(False)
    for place, (word, counted, start, end, heard) in enumerate(spoken):
        before = after = PAUSE
        if joined[place]:
            before = spoken[place - 1][4][-1][2]
            if (shared := spoken[place - 1][3] - start) > TOUCHING:
                start, heard = start + shared / 2, _squeezed(heard, start + shared, start)
        if joined[place + 1]:
            after = spoken[place + 1][4][0][2]
            if (shared := end - spoken[place + 1][2]) > TOUCHING:
                end, heard = end - shared / 2, _squeezed(heard, end - shared, end)
        tokens.append(_token((word, min(start, end), end, heard, before, after, (), counted)))
    return tokens


def _squeezed(heard: tuple[Interval, ...], inner: Seconds, outer: Seconds) -> tuple[Interval, ...]:
    """Two words that share a phone, as in TIMIT's "gas stove", each keep it, in half of its time."""

    def moved(time: Seconds) -> Seconds:
        return inner + (time - inner) / 2 if (time - inner) * (outer - inner) > 0 else time

    return tuple(Interval(moved(start), moved(end), label) for start, end, label in heard)


def as_utterances(speaker: str, tokens: Sequence[Token], duration: Seconds, alone: bool) -> list[Alignment]:
    """A short recording of one speaker is one utterance. Any other is cut at its pauses."""
    if alone and duration <= LONGEST_WHOLE_UTTERANCE:
        return [_alignment(speaker, tokens, min(0.0, tokens[0].start), duration)]
    cuts = [
        place
        for place in range(1, len(tokens))
        if tokens[place].start - tokens[place - 1].end >= PAUSE_BETWEEN_UTTERANCES
    ]
    runs = [tokens[first:stop] for first, stop in pairwise([0, *cuts, len(tokens)])]
    return [
        _alignment(speaker, run, max(0.0, run[0].start - _MARGIN), min(duration, run[-1].end + _MARGIN))
        for run in runs
    ]


def _alignment(speaker: str, tokens: Sequence[Token], start: Seconds, end: Seconds) -> Alignment:
    text = " ".join([token.word for token in tokens])
    return Alignment(Utterance(speaker, text, tuple(text.split()), start, end), tuple(tokens))
