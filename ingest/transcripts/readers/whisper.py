"""The JSON of Whisper, WhisperX, whisper.cpp and Hugging Face's pipeline."""

import unicodedata
from itertools import groupby
from typing import Any

from lenite.ingest.timetables import seconds
from lenite.ingest.transcripts.lines import Draft, Line, NoTranscriptError
from lenite.schema.records import Seconds

_LISTS = ("segments", "transcription", "chunks")
_NOBODY = "unknown"


def read_whisper(draft: Draft, document: Any) -> None:
    segments = document
    if isinstance(document, dict):
        segments = next((document[key] for key in _LISTS if isinstance(document.get(key), list)), [document])
    if not isinstance(segments, list) or not any(map(_has_text, segments)):
        raise NoTranscriptError(
            draft.path, 'has no "segments" with "text", as Whisper writes. Give a transcript.'
        )
    draft.loose = draft.automatic = True
    for number, segment in enumerate(segments, 1):
        if _has_text(segment):
            draft.lines += _lines(segment)
        else:
            draft.set_aside(f'has no "text" in segment {number}. Add it, or remove the segment.')
    if any(line.speaker for line in draft.lines):
        draft.lines = [line._replace(speaker=line.speaker or _NOBODY) for line in draft.lines]


def _has_text(segment: Any) -> bool:
    return isinstance(segment, dict) and isinstance(segment.get("text"), str)


def _lines(segment: dict[str, Any]) -> list[Line]:
    """WhisperX gives each word a speaker too. They hold unless the text has been corrected since."""
    whole = Line(segment["text"], _speaker(segment), *_times(segment))
    words = segment.get("words")
    if not isinstance(words, list) or not all(isinstance(word, dict) for word in words):
        return [whole]
    if [str(word.get("word")).strip() for word in words] != whole.text.split():
        return [whole]
    speakers = [whole.speaker]
    for word in words:
        speakers.append(_speaker(word) or speakers[-1])
    runs = groupby(zip(speakers[1:], whole.text.split(), strict=True), lambda pair: pair[0])
    return [whole._replace(speaker=speaker, text=" ".join(word for _, word in run)) for speaker, run in runs]


def _speaker(part: dict[str, Any]) -> str:
    return "" if part.get("speaker") is None else unicodedata.normalize("NFC", str(part["speaker"]).strip())


def _times(segment: dict[str, Any]) -> tuple[Seconds | None, Seconds | None]:
    match segment:
        case {"offsets": {"from": int(start), "to": int(end)}}:
            return start / 1000, end / 1000
        case {"start": first, "end": last} | {"timestamp": [first, last]}:
            if (begins := seconds(str(first))) is not None and (ends := seconds(str(last))) is not None:
                return begins, max(begins, ends)
    return None, None
