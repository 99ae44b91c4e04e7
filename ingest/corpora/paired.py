"""Audio files that each have a transcript of the same name, or a line in LibriSpeech's lists."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from lenite.ingest.corpora.folders import AUDIO, Companions, File
from lenite.ingest.corpora.naming import TIMIT_SENTENCE
from lenite.ingest.text import read_text
from lenite.ingest.transcripts import words_of
from lenite.schema.errors import InputError
from lenite.schema.records import Problem, Recording, Utterance

MAX_TRANSCRIPT_BYTES = 16 * 2**20
_TRANSCRIPTS = ("wrd", "lab", "txt")  # the first that exists is read
_OTHER_AUDIO = ("m4a", "mp4", "aac", "wma", "webm", "mov", "amr", "mkv")
_TIMED_LINE = re.compile(r"^[ \t]*\d+[ \t]+\d+[ \t]+(.*)$", re.MULTILINE)


def read_paired(files: Sequence[File], used: set[str]) -> Iterator[Recording | Problem]:
    """Speakers are left empty unless a transcript names them. Adds the paths that it reads to `used`."""
    companions = Companions(files)
    listed: dict[str, Utterance] = {}
    for file in files:
        if file.extension == "txt" and file.stem.lower().endswith(".trans"):
            used.add(file.path)
            try:
                listed |= _librispeech_list(file)
            except InputError as error:
                yield error.problem
    names = dict.fromkeys(file.name for file in files if file.extension in AUDIO)
    for name in names:
        if name.lower().endswith(".wav") and name[:-4] in names:
            continue  # some copies of TIMIT hold SA1.WAV and the same sound as SA1.WAV.wav
        audio = next(file for file in companions.find(name, AUDIO) if file.name == name)
        transcripts = companions.find(name, _TRANSCRIPTS)
        used.update(file.path for file in transcripts)
        try:
            utterances = (listed.pop(name),) if name in listed else _utterances(audio, transcripts)
        except InputError as error:
            yield error.problem
            continue
        if worded := tuple(utterance for utterance in utterances if utterance.words):
            yield Recording(name, Path(audio.path), worded)
        else:
            place = transcripts[0] if transcripts else audio
            yield Problem(place.path, "transcript", "has no words. Type what is said in the recording.")
    for file in files:
        if file.extension in _OTHER_AUDIO and file.name not in names:
            used.update(other.path for other in companions.find(file.name, _TRANSCRIPTS))
            yield Problem(
                file.path, "audio", "is in a format that lenite cannot read. Convert it to WAV or FLAC."
            )
    for name in listed:
        yield Problem(name, "audio", "has a transcript but no audio. Add the audio, or remove the line.")


def _librispeech_list(file: File) -> dict[str, Utterance]:
    lines = (line.split(None, 1) for line in read_text(file.path, MAX_TRANSCRIPT_BYTES).split("\n"))
    return {
        f"{file.folder}/{line[0]}".lstrip("/"): Utterance("", line[1].strip(), words_of(line[1]))
        for line in lines
        if len(line) == 2
    }


def _utterances(audio: File, transcripts: list[File]) -> tuple[Utterance, ...]:
    if not transcripts:
        reason = f"has no transcript. Put what is said in {audio.stem}.txt beside it."
        raise InputError(audio.path, reason, kind="transcript")
    file = transcripts[0]
    text = read_text(file.path, MAX_TRANSCRIPT_BYTES)
    if file.extension == "wrd":  # TIMIT's words are kept one for one, to be compared with its labels
        words = tuple(word.strip().lower() for word in _TIMED_LINE.findall(text))
        return (Utterance("", " ".join(words), words),)
    if text.lstrip().startswith("{\\rtf"):
        raise InputError(file.path, "is rich text (RTF). Save it as plain text.", kind="transcript")
    timed = _TIMED_LINE.findall(text)
    every_line = len(timed) == sum(bool(line.strip()) for line in text.split("\n"))
    if every_line and (len(timed) > 1 or TIMIT_SENTENCE.fullmatch(file.stem) or re.match(r"0 \d{4,} ", text)):
        text = " ".join(label for label in timed if label.strip() not in ("sil", "sp"))
    return (Utterance("", " ".join(text.split()), words_of(text)),)
