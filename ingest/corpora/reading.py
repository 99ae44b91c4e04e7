"""From a folder to its recordings and speakers. No audio is opened."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from lenite.ingest.corpora.folders import list_files
from lenite.ingest.corpora.paired import read_paired
from lenite.ingest.corpora.sheets import find_sheets
from lenite.ingest.corpora.speakers import Attributes, Voice, cast_speakers
from lenite.schema.errors import InputError
from lenite.schema.records import Problem, Recording

_NOTES = re.compile(
    r"read_?me|licen[cs]e|copying|notes|changes|chapters|books|prompts|spkr|timitdic", re.IGNORECASE
)


class Corpus(NamedTuple):
    recordings: tuple[Recording, ...]
    speakers: Attributes  # every speaker has an entry, even an empty one
    problems: tuple[Problem, ...]
    warnings: tuple[str, ...]


def read_corpus(folder: Path | str, *, speakers: Path | None = None, speaker_from: str = "auto") -> Corpus:
    """Read whatever layout the folder has. Paths in the result are absolute.

    `speakers` is a speaker sheet; without it, one is looked for in the folder. `speaker_from` is `auto`,
    `folder`, `top`, `file`, `prefix`, or a regular expression whose group finds the speaker in a name.
    """
    root = Path(os.path.abspath(folder))  # noqa: PTH100 (links keep the names that people gave them)
    if not root.is_dir():
        fault = "is not a folder" if root.exists() else "does not exist"
        raise InputError(folder, f"{fault}. Give the folder that holds the audio and its transcripts.")
    files, problems = list_files(root)
    used: set[str] = set()
    recordings = []
    for item in read_paired(files, used):
        if isinstance(item, Problem):
            problems.append(item)
        else:
            recordings.append(item)
    unused = [file for file in files if file.path not in used]
    sheets = find_sheets(root, unused)
    folders = {recording.name.rpartition("/")[0] for recording in recordings}
    problems += [
        Problem(file.path, "audio", f"has no audio. Put {file.stem}.wav beside it, or remove it.")
        for file in unused
        if (file.extension == "lab" or (file.extension == "txt" and file.folder in folders))
        and not _NOTES.match(file.stem)
        and Path(file.path) not in sheets
        and not (speakers and Path(file.path) == Path(speakers).absolute())
    ]
    if not recordings:
        return Corpus((), {}, tuple(problems), ())
    voices = dict.fromkeys(Voice(each.name, turn.speaker) for each in recordings for turn in each.utterances)
    sheet = Path(speakers) if speakers else None
    cast = cast_speakers(list(voices), root, sheet=sheet, found=sheets, speaker_from=speaker_from)
    named = (
        recording._replace(
            utterances=tuple(
                turn._replace(speaker=cast.speaker_of[Voice(recording.name, turn.speaker)])
                for turn in recording.utterances
            )
        )
        for recording in recordings
    )
    return Corpus(tuple(named), cast.attributes, (*problems, *cast.problems), cast.warnings)
