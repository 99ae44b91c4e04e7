"""Common Voice: a folder `clips`, and tab-separated lists of what each clip says."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from lenite.ingest.corpora.attributes import tidy_column
from lenite.ingest.corpora.findings import Findings
from lenite.ingest.corpora.folders import AUDIO, File
from lenite.ingest.spreadsheets import column_name, split_rows
from lenite.ingest.text import read_text
from lenite.ingest.transcripts.words import words_of
from lenite.schema.errors import InputError
from lenite.schema.records import Problem, Recording, Utterance

MAX_LIST_BYTES = 2**30
_NEEDED = ("client_id", "path", "sentence")
_ABOUT_THE_SPEAKER = ("age", "gender", "accent", "accents", "variant")
_NOT_VALIDATED = ("invalidated", "other", "reported")


def read_common_voice(files: Sequence[File], found: Findings) -> None:
    lists = defaultdict(list)
    for file in files:
        if file.extension == "tsv" and _is_list(file):
            lists[file.folder].append(file)
    for folder, own in lists.items():
        inside = [file for file in files if file.folder in (folder, f"{folder}/clips".lstrip("/"))]
        clips = {file.stem: file for file in inside if file.extension in AUDIO}
        found.used.update(file.path for file in inside if file.extension in (*AUDIO, "tsv"))
        validated = [file for file in own if file.stem == "validated"]
        taken: set[str] = set()
        for file in validated or [file for file in own if file.stem not in _NOT_VALIDATED] or own:
            try:
                _read_list(Path(file.path), clips, taken, found)
            except InputError as error:
                found.problems.append(error.problem)
        if left := len(clips.keys() - taken):
            found.warnings.append(
                f"Common Voice clips that are not listed as validated are left out: {left:,}."
            )


def _is_list(file: File) -> bool:
    try:
        with Path(file.path).open("rb") as stream:
            head = stream.read(1024).replace(b"\0", b"").lower()
    except OSError:
        return False
    return all(title.encode() in head for title in _NEEDED)


def _read_list(path: Path, clips: dict[str, File], taken: set[str], found: Findings) -> None:
    header, *rows = split_rows(read_text(path, MAX_LIST_BYTES), path, "\t", quotes=False)
    column = {column_name(title): place for place, title in enumerate(header.cells)}
    if not all(title in column for title in _NEEDED):
        raise InputError(
            path, f"should begin with the titles {', '.join(_NEEDED)}, between tabs. Restore them.", 1
        )
    kept, missing = [], []
    for row in rows:
        speaker, clip_name, text = (row.cell(column[title]) for title in _NEEDED)
        clip = clips.get(Path(clip_name).stem)  # the clips may have been converted from MP3
        if clip is None:
            missing.append(row.line)
        elif clip.stem not in taken and (words := words_of(text)):
            taken.add(clip.stem)
            kept.append(row)
            found.recordings.append(Recording(clip.name, Path(clip.path), (Utterance(speaker, text, words),)))
            found.listed.add(clip.name)
    if missing:
        reason = f"lists clips that are missing ({len(missing):,}, from this line on). Put them in clips/."
        found.problems.append(Problem(str(path), "audio", reason, missing[0]))
    for name in _ABOUT_THE_SPEAKER:
        values, _ = tidy_column(name, [row.cell(column.get(name)) for row in kept])
        for row, value in zip(kept, values, strict=True):
            if value:  # people fill in their profile late, so only some of their rows have it
                known = found.attributes.setdefault(row.cell(column["client_id"]), {})
                known |= {name: value, "sex": value} if name == "gender" else {name: value}
