"""The usual output of an aligner, read many files at a time: TextGrids of one speaker, in ARPAbet.

The result is that of `read_alignment`. A file that would need any of its repairs or messages is left to it.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lenite.ingest.alignments.bundles import Bundle, recording_name
from lenite.ingest.alignments.formats import LONGEST_USUAL_PHONE, AlignmentFile, is_vowel
from lenite.ingest.alignments.labels import heard_as, marks_stress
from lenite.ingest.alignments.records import Parts, TierNames
from lenite.ingest.alignments.speech import Part, Speech
from lenite.ingest.alignments.tiers import find_tracks
from lenite.ingest.alignments.tokens import LONGEST_RECORDING, MOST_PHONES_IN_A_WORD, TOUCHING
from lenite.ingest.alphabets import load_alphabet
from lenite.ingest.tiers.plain_textgrids import Intervals, TierText, cut_into_tiers, parse_intervals
from lenite.ingest.tiers.records import Tier
from lenite.ingest.transcripts.words import word_of
from lenite.schema.errors import InputError
from lenite.schema.records import Seconds

Flags = NDArray[np.bool_]


class _Grid(NamedTuple):
    speaker: str
    words: TierText
    phones: TierText
    end: Seconds


def read_in_bulk(files: Sequence[tuple[Bundle, Parts]], chosen: TierNames) -> dict[str, AlignmentFile]:
    """By path, those that were not declined."""
    grids = [(bundle, grid) for bundle, contents in files if (grid := _grid(bundle, contents, chosen))]
    if not grids:
        return {}
    words = parse_intervals([grid.words for _, grid in grids])
    phones = parse_intervals([grid.phones for _, grid in grids])
    odd, consonant, stressed = np.array(list(map(_kind_of_label, phones.labels)))[phones.label].T
    usual = ~words.in_each_tier(_disordered(words)) & ~phones.in_each_tier(_disordered(phones) | odd)
    usual &= phones.in_each_tier(consonant)
    found = {}
    for (bundle, grid), speech, stress, last in zip(
        grids, _speech(words, phones, usual), phones.in_each_tier(stressed), phones.edges[1:] - 1, strict=True
    ):
        if speech:
            end = grid.end if grid.end <= LONGEST_RECORDING else 0.0
            duration = max(speech.words[-1][2], float(phones.ends[last]), end)
            part = Part(recording_name(bundle, ""), duration, [speech._replace(speaker=grid.speaker)], False)
            found[bundle.path] = AlignmentFile(
                "TextGrid, ARPAbet" + " with stress" * bool(stress), [part], None
            )
    return found


def _grid(bundle: Bundle, contents: Parts, chosen: TierNames) -> _Grid | None:
    with suppress(InputError):
        if bundle.format == "TextGrid" and (cut := cut_into_tiers(contents["main"].text())):
            tiers, end = cut
            if roles := _roles(tuple(tier.name for tier in tiers), chosen):
                speaker, words = roles
                return _Grid(speaker, tiers[words], tiers[1 - words], end)
    return None


@lru_cache(maxsize=1024)
def _roles(names: tuple[str, ...], chosen: TierNames) -> tuple[str, int] | None:
    """The speaker, and which of two tiers has the words, if their names tell."""
    tracks, problems = find_tracks([Tier(name, [0.0], [1.0], ["a"]) for name in names], chosen, "")
    if problems or len(tracks) != 1 or tracks[0].words.name == tracks[0].phones.name:
        return None
    if any(name.endswith("rules") for name in names):  # as in our own export
        return None
    return tracks[0].speaker, names.index(tracks[0].words.name)


def _kind_of_label(label: str) -> tuple[bool, bool, bool]:
    """Whether it needs care, whether it is a consonant, and whether it marks stress."""
    arpabet = load_alphabet("arpabet")
    if label and (not arpabet.lists(label) or arpabet.label(label) is None):
        return True, False, False
    between_words = label == "epi" or heard_as((label,), arpabet).phones == "q"
    return between_words, bool(word_of(label)[0]) and not is_vowel(label, arpabet), marks_stress(label)


def _disordered(tiers: Intervals) -> Flags:
    before = np.roll(tiers.ends, 1)
    before[tiers.edges[:-1]] = 0
    in_order = (before <= tiers.starts) & (tiers.starts < tiers.ends) & (tiers.ends <= LONGEST_RECORDING)
    return ~(in_order & tiers.well_formed)


def _speech(words: Intervals, phones: Intervals, usual: Flags) -> list[Speech | None]:
    """For each file, as `speech_of` gives it: each word with the phones whose middles lie in it."""
    spellings, is_word = map(np.array, zip(*map(word_of, words.labels), strict=True), (object, bool))
    spoken = np.flatnonzero((spellings != "")[words.label] & np.repeat(usual, np.diff(words.edges)))
    if not len(spoken):
        return [None] * len(usual)
    edges, label = np.searchsorted(spoken, words.edges), words.label[spoken]
    starts, ends = words.starts[spoken], words.ends[spoken]
    middles, doubled = phones.starts + phones.ends, 2 * np.stack([starts, ends])
    firsts, stops = np.hstack(
        [
            first + middles[first:stop].searchsorted(doubled[:, own])
            for (first, stop), own in zip(pairwise(phones.edges), map(slice, edges, edges[1:]), strict=True)
        ]
    )
    counts = stops - firsts
    labels = tuple(np.array(phones.labels, dtype=object)[phones.label])
    spans = map(slice, firsts.tolist(), (firsts + counts * (counts <= MOST_PHONES_IN_A_WORD)).tolist())
    found = map(heard_as, map(labels.__getitem__, spans), repeat(load_alphabet("arpabet")))
    heard, sizes, usable, places, _ = zip(*found, strict=True)
    plain = np.array([each is None for each in places]) & (np.array(sizes) > 0)
    plain &= ends - starts < LONGEST_USUAL_PHONE * counts
    last_ends = np.roll(ends, 1)
    last_ends[edges[edges < len(ends)]] = -np.inf
    counted, joined = is_word[label] & np.array(usable), starts - last_ends <= TOUCHING
    columns = spellings[label], starts, ends, np.array(heard, dtype=object), counts, counted, joined
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    before = np.append(0, counts.cumsum())
    kept = np.repeat(firsts - before[:-1], counts) + np.arange(before[-1])
    phone_starts, phone_ends = phones.starts[kept].tolist(), phones.ends[kept].tolist()
    return [
        Speech("", rows[first:stop], phone_starts[own], phone_ends[own])
        if first < stop and plain[first:stop].all()
        else None
        for first, stop in pairwise(edges)
        for own in [slice(before[first], before[stop])]
    ]
