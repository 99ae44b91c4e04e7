"""Writing a study's alignments as TextGrids."""

import re
from collections.abc import Iterable
from pathlib import Path

from lenite.analysis.export.textgrid import textgrid_text
from lenite.analysis.export.tiers import recording_tiers
from lenite.arguments import PathLike
from lenite.jobs.estimate import current_rates
from lenite.schema.connections import StudyAccess, reading
from lenite.schema.errors import InputError
from lenite.schema.statements import query, sql_text

TOKENS_AT_ONCE = 30_000

# Praat and other editors end such lines with a space, so an export that they have saved is the user's.
_AS_WE_WROTE = re.compile(rb'name = "(.* - )?rules"\n')


def export_textgrids(access: StudyAccess, out: PathLike) -> list[Path]:
    folder = Path(out).expanduser()
    current_rates(access)
    with reading(access) as db:
        recordings = query(db, sql_text(__package__, "recordings_to_export"), tokens_at_once=TOKENS_AT_ONCE)
        ingested = {path for (path,) in db.execute("SELECT path FROM ingested_file").fetchall()}
    paths = dict(zip(recordings["recording_id"], _paths(folder, recordings["name"]), strict=True))
    for path in paths.values():
        if path.exists() and (str(path.resolve()) in ingested or not _AS_WE_WROTE.search(path.read_bytes())):
            raise InputError(
                path, "This TextGrid is yours, and would be overwritten. Export to another folder."
            )
    written = []
    for part in recordings.partition_by("part"):
        with reading(access) as db:
            tiers = recording_tiers(db, part["recording_id"].to_list())
        for recording_id, duration in part.select("recording_id", "duration").iter_rows():
            if recording_id in tiers:  # unless another process has just removed it
                path = paths[recording_id]
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(textgrid_text(tiers[recording_id], duration), encoding="utf-8", newline="\n")
                written.append(path)
    return written


def _paths(folder: Path, names: Iterable[str]) -> list[Path]:
    """A name may come from a user's list of recordings, so it is kept inside the folder, and apart from others."""
    paths, taken = [], set()
    for name in names:
        parts = re.split(r"[/\\]", re.sub(r"[:\x00-\x1f]", "_", name))
        stem = "/".join(part if part.strip(".") else "_" for part in parts)
        while stem.casefold() in taken:
            stem += "_"
        taken.add(stem.casefold())
        paths.append(folder / f"{stem}.TextGrid")
    return paths
