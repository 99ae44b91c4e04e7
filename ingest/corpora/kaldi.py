"""Kaldi's data folders."""

import os
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from lenite.ingest.corpora.attributes import tidy_column
from lenite.ingest.corpora.findings import Findings
from lenite.ingest.corpora.folders import File
from lenite.ingest.corpora.kaldi_commands import source_of
from lenite.ingest.text import read_text
from lenite.ingest.timetables import seconds
from lenite.ingest.transcripts.words import words_of
from lenite.schema.errors import InputError
from lenite.schema.records import Problem, Recording, Utterance

_Table = dict[str, tuple[int, str]]  # each key's line and the rest of that line


def read_kaldi(files: Sequence[File], found: Findings) -> None:
    taken: set[tuple[Path, float, int | None]] = set()  # a recipe's subsets and splits repeat utterances
    lists = [file for file in files if (file.stem, file.extension) == ("wav", "scp")]
    folders = {file.folder for file in lists}
    found.used.update(file.path for file in files if file.folder in folders and file.extension in ("", "scp"))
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
        try:
            sound, start, end, channel = (
                _segment(folder / "segments", *segments[name])
                if name in segments
                else (name, 0.0, None, None)
            )
        except InputError as error:
            found.problems.append(error.problem)
            continue
        if sound not in sounds:
            reason = f"has {name}, which is not in {'segments or ' if segments else ''}wav.scp. Add it there."
            found.problems.append(Problem(str(folder / "text"), "audio", reason, line))
        elif words := words_of(text):
            speaker = speakers.get(name, (0, ""))[1]
            spoken[sound].append(Utterance(speaker, text, words, start, end, channel, name=name))
    for file, table in (("segments", segments), ("wav.scp", {} if segments else sounds)):
        if lines := [line for name, (line, _) in table.items() if name not in texts]:
            reason = f"has lines with no transcript ({len(lines):,}, from this one on). Add them to text."
            found.problems.append(Problem(str(folder / file), "transcript", reason, lines[0]))
    for sound, turns in spoken.items():
        try:
            audio, channel = _audio(folder, *sounds[sound])
        except InputError as error:
            found.problems.append(error.problem)
            continue
        found.used.add(str(audio))
        turns = [turn if channel is None else turn._replace(channel=channel) for turn in turns]
        turns = [turn for turn in turns if (audio, turn.start, turn.channel) not in taken]
        taken.update((audio, turn.start, turn.channel) for turn in turns)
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


def _segment(path: Path, line: int, rest: str) -> tuple[str, float, float | None, int | None]:
    """An end of -1 is the recording's. The fifth field, if there is one, is a channel counted from 0."""
    sound, first, last, channel = [*rest.split(), "", "", "", ""][:4]
    start, end = seconds(first), seconds(last)
    to_the_end = last.startswith("-") and seconds(last[1:]) == 1
    if start is None or not (to_the_end or (end is not None and end > start)):
        reason = "should hold an utterance, a recording, a start and a later end. Correct it."
        raise InputError(path, reason, line)
    if channel and not (channel.isdecimal() and len(channel) < 3):
        raise InputError(path, f'has "{channel[:20]}" as a channel. Write its number, counting from 0.', line)
    return sound, start, end, int(channel) if channel else None


def _audio(folder: Path, line: int, entry: str) -> tuple[Path, int | None]:
    channel = None
    if entry.endswith("|"):
        if not (source := source_of(entry)):
            reason = (
                "makes its audio with a command, which lenite does not run, and which may change the timing. "
                "Give the path of an audio file."
            )
            raise InputError(folder / "wav.scp", reason, line, "audio")
        entry, channel = source
    # A relative path starts from the recipe's folder, which is some way above.
    for base in (folder, *folder.parents[:4], Path.cwd()):
        if os.path.isfile(path := os.path.normpath(base / entry)):  # noqa: PTH113 (never raises)
            return Path(path), channel
    raise InputError(
        folder / "wav.scp", f"names {entry}, which does not exist. Correct the path.", line, "audio"
    )
