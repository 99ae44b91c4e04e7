"""Kaldi's data folders."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from lenite.ingest.corpora.attributes import tidy_column
from lenite.ingest.corpora.findings import Findings
from lenite.ingest.corpora.folders import AUDIO, File
from lenite.ingest.text import read_text
from lenite.ingest.timetables import seconds
from lenite.ingest.transcripts.words import words_of
from lenite.schema.errors import InputError
from lenite.schema.records import Problem, Recording, Utterance

_AUDIO_IN_COMMAND = re.compile(rf"""[^\s'"]+\.(?:{"|".join(AUDIO)})(?=[\s'"|]|$)""", re.IGNORECASE)
_CHANNEL_IN_COMMAND = re.compile(r"(?:sph2pipe\b.*-c|\bremix) +([1-9])\b")
_CHANGES_TIME = re.compile(r"\s(speed|tempo|trim|-ss)\s")

_Table = dict[str, tuple[int, str]]  # each key's line and the rest of that line


def read_kaldi(files: Sequence[File], found: Findings) -> None:
    taken: set[tuple[Path, float, int | None]] = set()  # a recipe's subsets and splits repeat utterances
    lists = [file for file in files if (file.stem, file.extension) == ("wav", "scp")]
    for file in sorted(lists, key=lambda file: file.name.count("/")):
        try:
            _read_folder(Path(file.path).parent, file.folder, found, taken)
        except InputError as error:
            found.problems.append(error.problem)


def _read_folder(
    folder: Path, below: str, found: Findings, taken: set[tuple[Path, float, int | None]]
) -> None:
    sounds, texts = _table(folder / "wav.scp"), _table(folder / "text")
    segments, speakers, sexes = (
        _table(folder / name) if (folder / name).exists() else {}
        for name in ("segments", "utt2spk", "spk2gender")
    )
    spoken: dict[str, list[Utterance]] = defaultdict(list)
    for name, (line, text) in texts.items():
        sound, start, end = name, 0.0, None
        if name in segments:
            sound, start, end = _segment(folder / "segments", *segments[name])
        if sound not in sounds:
            reason = f"has {name}, which is not in {'segments or ' if segments else ''}wav.scp. Add it there."
            found.problems.append(Problem(str(folder / "text"), "audio", reason, line))
        elif words := words_of(text):
            spoken[sound].append(Utterance(speakers.get(name, (0, ""))[1], text, words, start, end))
    for sound, turns in spoken.items():
        try:
            audio, channel = _audio(folder, *sounds[sound])
        except InputError as error:
            found.problems.append(error.problem)
            continue
        found.used.add(str(audio))
        turns = [
            turn._replace(channel=channel) for turn in turns if (audio, turn.start, channel) not in taken
        ]
        taken.update((audio, turn.start, channel) for turn in turns)
        if turns:
            steps = [step for step in f"{below}/{sound}".split("/") if step not in ("", ".", "..")]
            found.recordings.append(
                Recording("/".join(steps), audio, tuple(sorted(turns, key=lambda t: t.start)))
            )
            found.listed.add("/".join(steps))
    tidy, _ = tidy_column("sex", [sex for _, sex in sexes.values()])
    found.attributes |= {speaker: {"sex": sex} for speaker, sex in zip(sexes, tidy, strict=True) if sex}


def _table(path: Path) -> _Table:
    table: _Table = {}
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if fields := line.split(None, 1):
            rest = "".join(fields[1:]).strip()
            if table.setdefault(fields[0], (number, rest))[1] != rest:
                raise InputError(path, f"has a second line for {fields[0]}. Remove one.", number)
    return table


def _segment(path: Path, line: int, rest: str) -> tuple[str, float, float | None]:
    sound, first, last = [*rest.split(), "", "", ""][:3]
    start, end = seconds(first), seconds(last)
    if start is None or (last != "-1" and (end is None or end <= start)):
        raise InputError(
            path, "should hold an utterance, a recording, a start and a later end. Correct it.", line
        )
    return sound, start, end


def _audio(folder: Path, line: int, entry: str) -> tuple[Path, int | None]:
    """A command in wav.scp is never run: we take the one audio file that it names."""
    channel = None
    if entry.endswith("|"):
        named = _AUDIO_IN_COMMAND.findall(entry[:4096])
        if len(named) != 1 or _CHANGES_TIME.search(entry):
            reason = (
                "makes its audio with a command, which lenite does not run. Give the path of an audio file."
            )
            raise InputError(folder / "wav.scp", reason, line, "audio")
        side = _CHANNEL_IN_COMMAND.search(entry[:4096])
        entry, channel = named[0], int(side[1]) - 1 if side else None
    # A relative path starts from the recipe's folder, which is some way above.
    for base in (folder, *folder.parents[:4], Path.cwd()):
        if os.path.isfile(path := os.path.normpath(base / entry)):  # noqa: PTH113 (never raises)
            return Path(path), channel
    raise InputError(
        folder / "wav.scp", f"names {entry}, which does not exist. Correct the path.", line, "audio"
    )
