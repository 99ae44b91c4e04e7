"""The usual output of an aligner, read many files at a time: TextGrids of one speaker, in ARPAbet.

The result is that of `read_alignment`. A file that would need any of its repairs or messages is left to it.
"""

from array import array
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise, starmap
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
from lenite.ingest.tiers.runs import distinct_runs
from lenite.ingest.transcripts.words import word_of
from lenite.rules.ranges import ranges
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
    return ~in_order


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
    examples, which = distinct_runs(phones.label, firsts, firsts + counts * (counts <= MOST_PHONES_IN_A_WORD))
    labels, arpabet = np.array(phones.labels, object)[phones.label], load_alphabet("arpabet")
    found = [heard_as(tuple(labels[example].tolist()), arpabet) for example in examples]
    heard, usable = (
        np.array([each.phones for each in found], object),
        np.array([each.usable for each in found]),
    )
    plain = np.array([each.places is None and each.size > 0 for each in found])[which]
    plain &= ends - starts < LONGEST_USUAL_PHONE * counts
    last_ends = np.roll(ends, 1)
    last_ends[edges[edges < len(ends)]] = -np.inf
    counted, joined = is_word[label] & usable[which], starts - last_ends <= TOUCHING
    columns = spellings[label], starts, ends, heard[which], counts, counted, joined
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    before = np.append(0, counts.cumsum())
    kept = ranges(firsts, counts)
    phone_starts, phone_ends = (array("d", times[kept].tobytes()) for times in (phones.starts, phones.ends))
    whole = np.diff(np.append(0, plain.cumsum())[edges]) == np.diff(edges)
    return [
        Speech("", rows[first:stop], phone_starts[own], phone_ends[own])
        if first < stop and is_plain
        else None
        for (first, stop), own, is_plain in zip(
            pairwise(edges.tolist()), starmap(slice, pairwise(before[edges].tolist())), whole, strict=True
        )
    ]
