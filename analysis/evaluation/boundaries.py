"""How far the study's phone onsets lie from the gold's."""

from collections.abc import Iterator
from functools import lru_cache

import polars as pl

from lenite.rules.cascade.closest_forms import closest
from lenite.rules.phones import CLOSURE_OF, SILENCE, Form, PhoneSet
from lenite.schema.records import UNKNOWN_SPEECH


def onset_errors(pairs: pl.DataFrame, phone_set: PhoneSet) -> pl.DataFrame:
    """Columns speaker_id and ms, with a row for each phone that both sides have, under whatever label."""
    partners = lru_cache(maxsize=None)(lambda ours, gold: list(paired_phones(ours, gold, phone_set)))
    columns = pairs.select("speaker_id", "phones", "onsets", "phones_gold", "onsets_gold")
    rows = [
        (speaker, round(1000 * abs(onsets[mine] - gold_onsets[theirs]), 3))
        for speaker, phones, onsets, gold_phones, gold_onsets in columns.iter_rows()
        for mine, theirs in partners(tuple(phones), tuple(gold_phones))
    ]
    return pl.DataFrame(rows, {"speaker_id": pl.Int32, "ms": pl.Float64}, orient="row")


def paired_phones(ours: Form, gold: Form, phone_set: PhoneSet) -> Iterator[tuple[int, int]]:
    """Places in the two strings. A stop begins at its closure, so its release is not a phone of its own."""
    if UNKNOWN_SPEECH in (*ours, *gold):
        return
    edits = list(closest(gold, [ours], phone_set)[0].edits)
    mine = theirs = 0
    while mine < len(ours):
        if edits and edits[0].place == mine:
            _, old, new = edits.pop(0)
            step, gold_step = len(old), len(new)
        else:
            step = gold_step = 1 + (mine + 1 < len(ours) and ours[mine] == CLOSURE_OF.get(ours[mine + 1]))
        if step and gold_step and SILENCE not in (ours[mine], gold[theirs]):
            yield mine, theirs
        mine, theirs = mine + step, theirs + gold_step
