"""Which of the study's recordings and words the gold transcribes."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import median
from typing import NamedTuple

import polars as pl

from lenite.analysis.evaluation.sides import Named
from lenite.schema.records import Problem, Seconds

FURTHEST_WORD: Seconds = 1.0
"""Where two transcripts differ, a word is paired with the nearest of its spelling within this time."""

SAME_SPEECH: Seconds = 0.06
"""Two alignments of one recording are closer than this at most words. Two readings of one text are not."""

LEAST_SHARE_PAIRED = 0.5


class Word(NamedTuple):
    token_id: int
    word: str
    middle: Seconds


class Pairing(NamedTuple):
    words: pl.DataFrame  # token_id, gold_id
    recordings: dict[int, int]  # from the gold's to the study's
    problems: list[Problem]
    displaced: list[str]  # paired by name, though their times disagree


def namesakes(gold: Sequence[Named], study: Sequence[Named]) -> dict[int, list[Named]]:
    """For each gold recording, those of the study whose paths end most like its own."""
    by_ending = defaultdict(list)
    for recording in study:
        for ending in _endings(recording):
            by_ending[ending].append(recording)
    return {
        recording.recording_id: next((by_ending[e] for e in _endings(recording) if e in by_ending), [])
        for recording in gold
    }


def _endings(recording: Named) -> list[tuple[str, ...]]:
    """Longest first. A flat folder often writes speaker/file as speaker_file."""
    parts = re.split(r"[/\\_]", f"{recording.folder}/{recording.name}".casefold())
    return [tuple(parts[start:]) for start in range(len(parts))]


def pair(
    gold: Sequence[Named],
    candidates: Mapping[int, Sequence[Named]],
    gold_words: pl.DataFrame,
    study_words: pl.DataFrame,
) -> Pairing:
    theirs, ours = _by_recording(gold_words), _by_recording(study_words)
    claims = defaultdict(list)
    problems, displaced = [], []
    for recording in gold:
        words, rivals = theirs[recording.recording_id], candidates[recording.recording_id]
        fitting = []
        for rival in rivals:
            pairs = pair_words(words, ours[rival.recording_id])
            if pairs and len(pairs) >= LEAST_SHARE_PAIRED * len(words):
                in_time = median(abs(a.middle - b.middle) for a, b in pairs) <= SAME_SPEECH
                # A recording that was aligned badly must still count, so its name alone is enough.
                if in_time or (len(rivals) == 1 and rival.name.casefold() == recording.name.casefold()):
                    fitting.append((rival, pairs, in_time))
        if len(fitting) == 1:
            claims[fitting[0][0]].append((recording, *fitting[0][1:]))
        else:
            problems.append(_problem(recording, _why_not(rivals, [rival for rival, *_ in fitting])))

    rows, paired = [], {}
    for rival, claimants in claims.items():
        if len(claimants) > 1:
            reason = f"is one of several transcriptions of {rival.name}. Evaluate them one folder at a time."
            problems += [_problem(recording, reason) for recording, *_ in claimants]
            continue
        recording, pairs, in_time = claimants[0]
        paired[recording.recording_id] = rival.recording_id
        rows += [(mine.token_id, golden.token_id) for golden, mine in pairs]
        displaced += [] if in_time else [recording.name]
    frame = pl.DataFrame(rows, {"token_id": pl.Int64, "gold_id": pl.Int64}, orient="row")
    return Pairing(frame, paired, problems, displaced)


def pair_words(gold: Sequence[Word], ours: Sequence[Word]) -> list[tuple[Word, Word]]:
    """The gold may cover only a part of the recording, and either side may have words that the other lacks."""
    if [word.word for word in gold] == [word.word for word in ours]:
        return list(zip(gold, ours, strict=True))
    ours = sorted(ours, key=lambda word: word.middle)
    middles = [word.middle for word in ours]
    near = sorted(
        (abs(golden.middle - mine.middle), golden, mine)
        for golden in gold
        for mine in ours[
            bisect_left(middles, golden.middle - FURTHEST_WORD) : bisect_right(
                middles, golden.middle + FURTHEST_WORD
            )
        ]
        if _spelling(mine.word) == _spelling(golden.word)
    )
    partners: dict[Word, Word] = {}
    taken = set()
    for _, golden, mine in near:
        if golden not in partners and mine not in taken:
            partners[golden] = mine
            taken.add(mine)
    return sorted(partners.items())


def _spelling(word: str) -> str:
    """A transcriber who hears "jumpin'" may write it so. Leaving it out would lose only the sites that changed."""
    return re.sub("in'$", "ing", word).strip("'.")


def _by_recording(words: pl.DataFrame) -> dict[int, list[Word]]:
    found = defaultdict(list)
    middle = (pl.col("start_time") + pl.col("end_time")) / 2
    for recording_id, *word in words.select("recording_id", "token_id", "word", middle).iter_rows():
        found[recording_id].append(Word(*word))
    return found


def _why_not(rivals: Sequence[Named], fitting: Sequence[Named]) -> str:
    if not rivals:
        return (
            "has no recording of its name in the study. Name it as its audio is named, or align that audio."
        )
    if fitting:
        both = " and ".join(f"{rival.folder}/{rival.name}" for rival in fitting[:2])
        return f"fits both {both}. Put it in folders named as those of its audio."
    others = " or its namesakes" if len(rivals) > 1 else ""
    return (
        f"has other words or times than {rivals[0].name}{others} in the study. "
        "Check that it transcribes that recording, with times that count from its start."
    )


def _problem(recording: Named, reason: str) -> Problem:
    path = recording.file or recording.name
    subject = "" if recording.name.rpartition("/")[2] in path else f"{recording.name} "
    return Problem(path, "unpaired", subject + reason)
