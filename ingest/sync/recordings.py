"""Which of a corpus's recordings are to be aligned."""

import hashlib
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from lenite.ingest.sync.changes import Found, Stored, changes_since
from lenite.ingest.sync.stamps import audio_digest, stamp_of
from lenite.schema.records import Problem, Recording
from lenite.schema.stores.lexicon import Lexicon


@dataclass
class Plan:
    to_do: list[Found[Recording]] = field(default_factory=list)
    unchanged: int = 0
    moved: dict[int, Found[Recording]] = field(default_factory=dict)  # by recording_id
    gone: list[Stored] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


def found_recordings(
    folder: Path, recordings: Iterable[Recording], lexicon: Lexicon, aligned_with: str
) -> list[Found[Recording]]:
    forms = {word: repr(word_forms) for word, word_forms in lexicon.items()}
    found = []
    for recording in recordings:
        if recording.audio is not None:
            # The last fields count only where they are set, so that older studies are not aligned again.
            said = [u[:8] if u.loose or u.automatic else u[:6] for u in recording.utterances]
            bases = [forms.get(word) for u in recording.utterances for word in u.words]
            fingerprint = hashlib.sha256(repr((aligned_with, said, bases)).encode()).hexdigest()
            path = str(recording.audio.absolute())
            found.append(Found(recording, str(folder), recording.name, path, stamp_of([path]), fingerprint))
    return found


def plan_recordings(
    folder: Path, found: Sequence[Found[Recording]], stored: Sequence[Stored], ingested: Collection[int] = ()
) -> Plan:
    """A recording that has only moved keeps its alignment. So do the `ingested`, which were aligned elsewhere."""
    changes, unclaimed = changes_since(stored, found, lambda recording: audio_digest(str(recording.audio)))
    plan = Plan(gone=[old for old in unclaimed if old.folder == str(folder) and old.id not in ingested])
    for change in changes:
        new, old, same_content = change
        if old and old.id in ingested:
            plan.problems.append(_already_ingested(new.path))
            continue
        if change.is_current:
            plan.unchanged += 1
        else:
            plan.to_do.append(new)
        stamp = new.stamp if same_content else ""  # A stamp vouches for the stored digest.
        if old and (change.has_moved or old.stamp != stamp):
            plan.moved[old.id] = new._replace(stamp=stamp)
    return plan


def _already_ingested(audio: str) -> Problem:
    return Problem(
        audio,
        "duplicate",
        "The study has an alignment of this recording that was made elsewhere, and its words would count "
        "twice. Use another study with --db, or replace that alignment with `lenite ingest --realign`.",
    )
