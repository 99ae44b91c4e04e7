"""What can be said of a corpus before it is aligned."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from lenite.align.audio.sound_files import probe_audio
from lenite.align.limits import refusal
from lenite.align.tuning import TUNING
from lenite.ingest.corpora import Corpus
from lenite.ingest.g2p import GUESSED, pronounce
from lenite.ingest.short_lists import some
from lenite.ingest.transcripts.words import is_mark
from lenite.rules import Form
from lenite.schema.errors import InputError
from lenite.schema.records import Problem, Recording, Seconds

FOUND, WARNING, SET_ASIDE = "found", "warning", "set aside"

TELEPHONE_RATE = 8000
MOST_WORDS_A_SECOND = 8.0
FEWEST_WORDS_A_SECOND = 0.3


class Finding(NamedTuple):
    status: str
    kind: str
    detail: str
    number: int | None = None
    path: str | None = None
    line: int | None = None


def set_aside(problem: Problem) -> Finding:
    return Finding(SET_ASIDE, problem.kind, problem.reason, None, problem.path, problem.line)


def about_speakers(corpus: Corpus) -> Iterator[Finding]:
    yield Finding(FOUND, "speakers", some(sorted(corpus.speakers)), len(corpus.speakers))
    for attribute in dict.fromkeys(name for row in corpus.speakers.values() for name in row):
        values = Counter(row[attribute] for row in corpus.speakers.values() if attribute in row)
        groups = some([f"{value} ({count})" for value, count in values.most_common()], 4)
        yield Finding(FOUND, "attribute", f"{attribute}: {groups}", values.total())
    for warning in corpus.warnings:
        yield Finding(WARNING, "corpus", warning)


def about_audio(recordings: Sequence[Recording]) -> Iterator[Finding]:
    """Only each file's header is read."""
    seconds, long_ones = 0.0, []
    rates: Counter[int] = Counter()
    for recording in recordings:
        if recording.audio is None:
            continue
        try:
            duration, rate, channels = probe_audio(recording.audio)
        except InputError as error:
            yield set_aside(error.problem)
            continue
        seconds += duration
        rates[rate] += 1
        yield from _about_turns(recording, duration, channels)
        if any(
            (turn.end or duration) - turn.start > TUNING.limits.longest_utterance
            for turn in recording.utterances
        ):
            long_ones.append(recording.name)
    if rates:
        spread = ", ".join(f"{count:,} at {rate / 1000:g} kHz" for rate, count in rates.most_common())
        length = f"{seconds / 3600:.1f} hours" if seconds >= 3600 else f"{seconds / 60:.1f} minutes"
        yield Finding(FOUND, "audio files", f"{length}; {spread}", rates.total())
    if long_ones:
        yield Finding(FOUND, "long untimed recordings", some(long_ones, 3), len(long_ones))
    if narrow := sum(count for rate, count in rates.items() if rate <= TELEPHONE_RATE):
        detail = f"Files of telephone bandwidth are aligned, and marked in the view `tokens`: {narrow:,}."
        yield Finding(WARNING, "telephone audio", detail, narrow)


def _about_turns(recording: Recording, duration: Seconds, channels: int) -> Iterator[Finding]:
    path = str(recording.audio)
    for turn in recording.utterances:
        length = min(turn.end or duration, duration) - turn.start
        place = f" at {turn.start:g} s" if len(recording.utterances) > 1 else ""
        if length <= 0:
            reason = f"has a turn at {turn.start:g} s, but ends at {duration:.1f} s. Correct the transcript's times."
            yield set_aside(Problem(path, "audio", reason))
        elif turn.channel is not None and turn.channel >= channels:
            reason = f"has no channel {turn.channel + 1} for the turn{place}. Name another one."
            yield set_aside(Problem(path, "audio", reason))
        elif refused := refusal(length, len(turn.words)):
            yield set_aside(Problem(path, "alignment", refused))
        elif not FEWEST_WORDS_A_SECOND * (length - 10) <= len(turn.words) <= 2 + MOST_WORDS_A_SECOND * length:
            detail = f"has {len(turn.words):,} words for {length:.1f} s{place}. Check that the transcript is its own."
            yield Finding(WARNING, "transcript", detail, None, path)


def about_words(recordings: Sequence[Recording], known: Mapping[str, tuple[Form, ...]]) -> Iterator[Finding]:
    turns = [(recording, turn) for recording in recordings for turn in recording.utterances]
    words = Counter(word for _, turn in turns for word in turn.words)
    yield Finding(
        FOUND, "words", f"{len(words):,} different ones, in {len(turns):,} utterances", words.total()
    )
    if marks := [word for word, _ in words.most_common() if is_mark(word)]:
        yield Finding(FOUND, "marks and cut-off words", some(marks), sum(words[mark] for mark in marks))
    lacking = [word for word, _ in words.most_common() if not is_mark(word) and not known.get(word)]
    made_up = pronounce(lacking, known, letter_to_sound=False)
    derived = {word for source, entries in made_up.items() if source != GUESSED for word in entries}
    first_seen = {word: recording for recording, turn in reversed(turns) for word in turn.words}
    for word in lacking:
        if word not in derived:
            recording = first_seen[word]
            yield Finding(WARNING, "unknown word", word, words[word], str(recording.audio or recording.name))
