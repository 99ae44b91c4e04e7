"""Telling which of a corpus's recordings the study already has."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from lenite.jobs.steps.alignment.task import Pending, Setup, Task, audio_digest, audio_stamp
from lenite.schema.records import Problem, Recording
from lenite.schema.stores.lexicon import Lexicon

WORDS_IN_A_TASK = 700
"""About four minutes of speech: long beside a task's overhead, short beside a run."""


class Stored(NamedTuple):
    recording_id: int
    corpus_id: int
    name: str
    audio: str | None
    ingested: bool
    stamp: str | None
    digest: str | None
    fingerprint: str | None
    aligned: bool = True


class Whereabouts(NamedTuple):
    """Where a stored recording now is."""

    recording_id: int
    name: str
    audio: str
    stamp: str | None


@dataclass
class Plan:
    pending: list[Pending] = field(default_factory=list)
    unchanged: int = 0
    moved: list[Whereabouts] = field(default_factory=list)
    gone: list[Stored] = field(default_factory=list)
    gone_unaligned: list[int] = field(default_factory=list)  # nothing is lost by forgetting these
    problems: list[Problem] = field(default_factory=list)


def with_fingerprints(recordings: Iterable[Recording], lexicon: Lexicon, aligned_with: str) -> list[Pending]:
    forms = {word: repr(word_forms) for word, word_forms in lexicon.items()}
    pending = []
    for recording in recordings:
        if recording.audio is not None:
            said = [(u.speaker, u.text, u.words, u.start, u.end, u.channel) for u in recording.utterances]
            bases = [forms.get(word) for u in recording.utterances for word in u.words]
            fingerprint = hashlib.sha256(repr((aligned_with, said, bases)).encode()).hexdigest()
            pending.append(Pending(recording, recording.audio.absolute(), fingerprint))
    return pending


def plan(found: Sequence[Pending], stored: Sequence[Stored], corpus_id: int) -> Plan:
    """A recording is known by its name in this corpus, by its audio's path, or else by its audio's content."""
    result = Plan()
    by_name = {old.name: old for old in stored if old.corpus_id == corpus_id}
    by_audio = {old.audio: old for old in stored}
    claimed = {by_name[new.recording.name].recording_id for new in found if new.recording.name in by_name}
    here = {str(new.audio) for new in found}
    elsewhere = defaultdict(list)
    for old in stored:
        if old.stamp and old.audio not in here:
            elsewhere[_size(old.stamp)].append(old)

    for new in found:
        name, audio, stamp = new.recording.name, str(new.audio), _stamp(new.audio)
        known = by_name.get(name)
        if known is None:
            rivals = [by_audio[audio]] if audio in by_audio else _copies(new, elsewhere.get(_size(stamp), []))
            known = next((old for old in rivals if old.recording_id not in claimed), None)
        if known is None:
            result.pending.append(new)
            continue
        claimed.add(known.recording_id)
        if known.ingested:
            result.problems.append(_already_ingested(audio))
            continue
        same_audio = (bool(stamp) and known.stamp == stamp) or (
            known.digest is not None and known.digest == _digest(new.audio)
        )
        if same_audio and known.fingerprint == new.fingerprint:
            result.unchanged += 1
        else:
            result.pending.append(new)
        stamp = stamp if same_audio else ""
        if (known.corpus_id, known.name, known.audio, known.stamp or "") != (corpus_id, name, audio, stamp):
            result.moved.append(Whereabouts(known.recording_id, name, audio, stamp))

    for old in by_name.values():
        if old.recording_id not in claimed and not old.ingested:
            if old.aligned:
                result.gone.append(old)
            else:
                result.gone_unaligned.append(old.recording_id)
    return result


def as_tasks(pending: Sequence[Pending], setup: Setup, lexicon: Lexicon, workers: int) -> Iterator[Task]:
    """Each task carries only the base forms that it needs. A small corpus is cut finer, to use every worker."""
    total = sum(len(u.words) for p in pending for u in p.recording.utterances)
    enough = min(WORDS_IN_A_TASK, total // (2 * workers))
    group: list[Pending] = []
    words: list[str] = []
    for number, one in enumerate(pending, 1):
        group.append(one)
        words += [word for utterance in one.recording.utterances for word in utterance.words]
        if len(words) >= enough or number == len(pending):
            yield Task(setup, tuple(group), {word: lexicon[word] for word in words if word in lexicon})
            group, words = [], []


def _copies(new: Pending, same_size: list[Stored]) -> list[Stored]:
    """The stored recordings with this audio's content, the one with this transcript first."""
    digest = _digest(new.audio) if same_size else None
    copies = [old for old in same_size if old.digest == digest]
    return sorted(copies, key=lambda old: old.fingerprint != new.fingerprint)


def _size(stamp: str) -> str:
    return stamp.partition(" ")[0]


def _stamp(audio: Path) -> str:
    with suppress(OSError):  # A worker will say what is wrong with it.
        return audio_stamp(audio)
    return ""


def _digest(audio: Path) -> str:
    with suppress(OSError):
        return audio_digest(audio)
    return ""


def _already_ingested(audio: str) -> Problem:
    return Problem(
        audio,
        "duplicate",
        "The study has an alignment of this recording that was made elsewhere, and its words would count "
        "twice. Use another study with --db, or replace that alignment with `lenite ingest --realign`.",
    )
