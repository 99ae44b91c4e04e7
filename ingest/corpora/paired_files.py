"""Audio files that each have a transcript of the same name, or a line in LibriSpeech's lists."""

import re
from collections.abc import Sequence
from pathlib import Path

from lenite.ingest.corpora.channels import overlapped, with_channels
from lenite.ingest.corpora.findings import Findings
from lenite.ingest.corpora.folders import AUDIO, Companions, File
from lenite.ingest.corpora.speaker_paths import TIMIT_SENTENCE
from lenite.ingest.short_lists import some
from lenite.ingest.text import read_text
from lenite.ingest.transcripts.turns import Turns, read_turns, turns_in_text
from lenite.ingest.transcripts.words import words_of
from lenite.schema.errors import InputError
from lenite.schema.records import Problem, Recording, Utterance

MAX_TRANSCRIPT_BYTES = 16 * 2**20
_PLAIN = ("wrd", "lab", "txt")
_TRANSCRIPTS = ("wrd", "eaf", "textgrid", "tsv", "csv", "xlsx", "lab", "txt")  # the first usable one is read
_TIMED_LINE = re.compile(r"^[ \t]*\d+[ \t]+\d+[ \t]+(.*)$", re.MULTILINE)


def read_paired(files: Sequence[File], found: Findings) -> None:
    files = [file for file in files if file.path not in found.used]
    companions = Companions(files)
    listed = _librispeech_lists(files, found)
    names = dict.fromkeys(file.name for file in files if file.extension in AUDIO)
    passed_over: dict[str, None] = {}
    overlaps = 0
    for name in names:
        if name.lower().endswith(".wav") and name[:-4] in names:
            continue  # some copies of TIMIT hold SA1.WAV and the same sound as SA1.WAV.wav
        audio = next(file for file in companions.find(name, AUDIO) if file.name == name)
        transcripts = companions.find(name, _TRANSCRIPTS)
        if transcripts and transcripts[0].path in found.used:
            reason = f"shares its transcript with another audio file ({transcripts[0].path}). Remove one."
            found.problems.append(Problem(audio.path, "duplicate", reason))
            continue
        found.used.update(file.path for file in transcripts)
        try:
            turns = Turns((listed.pop(name)[1],)) if name in listed else _transcript(audio, transcripts)
        except InputError as error:
            found.problems.append(error.problem)
            continue
        utterances = with_channels(Path(audio.path), turns.utterances)
        found.recordings.append(Recording(name, Path(audio.path), utterances))
        passed_over |= dict.fromkeys(turns.passed_over)
        overlaps += len(overlapped(utterances))
    found.problems += [problem for problem, _ in listed.values()]
    if passed_over:
        found.warnings.append(f"These tiers are not taken to be speech: {some(list(passed_over))}.")
    if overlaps:
        found.warnings.append(f"Turns that overlap another speaker's in the same channel: {overlaps:,}.")


def _librispeech_lists(files: Sequence[File], found: Findings) -> dict[str, tuple[Problem, Utterance]]:
    """Each recording's utterance, with the problem that it is if it has no audio."""
    listed = {}
    for file in files:
        if file.extension == "txt" and file.stem.lower().endswith(".trans"):
            found.used.add(file.path)
            try:
                lines = read_text(file.path, MAX_TRANSCRIPT_BYTES).split("\n")
            except InputError as error:
                found.problems.append(error.problem)
                continue
            for number, fields in enumerate((line.split(None, 1) for line in lines), 1):
                if len(fields) == 2 and (words := words_of(fields[1])):
                    reason = f"lists {fields[0]}, which has no audio. Add the audio, or remove the line."
                    listed[f"{file.folder}/{fields[0]}".lstrip("/")] = (
                        Problem(file.path, "audio", reason, number),
                        Utterance("", fields[1].strip(), words),
                    )
    return listed


def _transcript(audio: File, candidates: list[File]) -> Turns:
    """Timed turns come before plain text, and plain text before the words of an earlier alignment."""
    if not candidates:
        reason = f"has no transcript. Put what is said in {audio.stem}.txt beside it."
        raise InputError(audio.path, reason, kind="transcript")
    aligned, errors = [], []
    for file in candidates:
        try:
            turns = _plain(file) if file.extension in _PLAIN else read_turns(Path(file.path))
            if not any(turn.words for turn in turns.utterances):
                raise InputError(
                    file.path, "has no words. Type what is said in the recording.", kind="transcript"
                )
        except InputError as error:
            errors.append(error)
            continue
        if not turns.by_word:
            return turns
        aligned.append(turns)
    if aligned:
        return aligned[0]
    raise errors[0]


def _plain(file: File) -> Turns:
    text = read_text(file.path, MAX_TRANSCRIPT_BYTES)
    if file.extension == "wrd":  # TIMIT's words are kept one for one, to be compared with its labels
        words = tuple(word.strip().lower() for word in _TIMED_LINE.findall(text))
        return Turns((Utterance("", " ".join(words), words),))
    if text.lstrip().startswith("{\\rtf"):
        raise InputError(file.path, "is rich text (RTF). Save it as plain text.", kind="transcript")
    if turns := turns_in_text(text, Path(file.path)):
        return turns
    timed = _TIMED_LINE.findall(text)
    every_line = len(timed) == sum(bool(line.strip()) for line in text.split("\n"))
    if every_line and (len(timed) > 1 or TIMIT_SENTENCE.fullmatch(file.stem) or re.match(r"0 \d{4,} ", text)):
        text = " ".join(label for label in timed if label.strip() not in ("sil", "sp"))
    return Turns((Utterance("", " ".join(text.split()), words_of(text)),))
