"""Recordings as tiers of words, phones and tags, showing each token's most probable variant."""

from collections import defaultdict
from collections.abc import Collection
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import polars as pl

from lenite.analysis.em.posteriors import Ids, candidate_posteriors
from lenite.schema.records import Interval, Seconds
from lenite.schema.statements import Connection, registered, run_script, sql_text

SHORTEST_PHONE: Seconds = 0.001

Tiers = dict[str, list[Interval]]


class _Word(NamedTuple):
    word: str
    start: Seconds
    end: Seconds
    tags: str
    phones: list[str] | None
    starts: list[Seconds] | None
    ends: list[Seconds] | None
    rival: list[str] | None  # the most probable variant, where it is not the one that the aligner placed
    boundaries: list[int] | None


def recording_tiers(
    db: Connection, recording_ids: Collection[int], *, tokens: Ids = None
) -> dict[int, Tiers]:
    """The tiers are `words`, `phones` and `rules`. With several speakers, each has "NAME - words" and so on."""
    posteriors = candidate_posteriors(db, recordings=recording_ids, tokens=tokens)
    # An ingested string can match several forms, so its probability is the sum over them.
    best = (
        posteriors.group_by("token_id", "heard_id", maintain_order=True)
        .agg(pl.col("probability").sum(), pl.col("tags").first())
        .sort("probability", descending=True, maintain_order=True)
        .unique("token_id", keep="first")
    )
    with registered(db, best_variant=best):
        rows = run_script(db, sql_text(__package__, "chosen_variants")).fetchall()
    voices: dict[int, dict[str, Tiers]] = defaultdict(dict)
    for (recording_id, speaker), own in groupby(rows, itemgetter(0, 1)):
        voices[recording_id][speaker] = _tiers([_Word(*row[2:]) for row in own])
    return {
        recording_id: {
            f"{speaker} - {name}" if len(speakers) > 1 else name: tier
            for speaker, tiers in speakers.items()
            for name, tier in tiers.items()
        }
        for recording_id, speakers in voices.items()
    }


def _tiers(words: list[_Word]) -> Tiers:
    tiers: Tiers = {"words": [], "phones": [], "rules": []}
    spans = [[word.start, word.end] for word in words]
    for index in range(len(words) - 1):
        left, right = words[index], words[index + 1]
        if left.end == right.start and (left.boundaries or right.boundaries):
            spans[index][1] = spans[index + 1][0] = _shared_edge(left, right)
    for word, (start, end) in zip(words, spans, strict=True):
        tiers["words"].append(Interval(start, end, word.word))
        tiers["rules"].append(Interval(start, end, word.tags))
        tiers["phones"] += _phones(word, start, end)
    return tiers


def _shared_edge(left: _Word, right: _Word) -> Seconds:
    """Another variant wants other edges. Neither word gives up more than a third of itself."""
    wanted = [
        word.start + word.boundaries[side] / 1000
        for word, side in ((left, -1), (right, 0))
        if word.boundaries
    ]
    earliest, latest = left.end - (left.end - left.start) / 3, right.start + (right.end - right.start) / 3
    return round(min(max(sum(wanted) / len(wanted), earliest), latest), 4)


def _phones(word: _Word, start: Seconds, end: Seconds) -> list[Interval]:
    if word.rival:
        labels = word.rival
        if word.boundaries:
            edges = [word.start + boundary / 1000 for boundary in word.boundaries]
        else:  # a listener's variant, which no aligner has timed
            edges = [start + (end - start) * n / len(labels) for n in range(len(labels) + 1)]
    elif word.phones and word.starts and word.ends:
        if (start, end) == (word.start, word.end):
            return list(map(Interval, word.starts, word.ends, word.phones))
        labels, edges = word.phones, [*word.starts, end]
    else:
        return []
    shortest = min(SHORTEST_PHONE, (end - start) / len(labels))
    edges[0], edges[-1] = start, end
    for n in range(1, len(labels)):
        edges[n] = min(max(edges[n], edges[n - 1] + shortest), end - shortest * (len(labels) - n))
    return list(map(Interval, edges, edges[1:], labels))
