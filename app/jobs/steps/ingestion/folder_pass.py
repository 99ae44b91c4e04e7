"""One pass over one folder. It writes to the study only if something has changed."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from lenite.ingest.corpora.speakers import Cast, cast_speakers
from lenite.ingest.corpora.voices import Voice
from lenite.jobs.steps.ingestion.batch_columns import with_audio, with_speakers, with_underlying_neighbours
from lenite.jobs.steps.ingestion.spool import Holding, holding
from lenite.jobs.steps.ingestion.options import AUTOMATIC, Options
from lenite.ingest.sync.stamps import Pending, Plan, has_gone, let_settle, plan
from lenite.jobs.steps.ingestion.task import read_all
from lenite.jobs.steps.ingestion.file_store import Destination, remove_files, store_files, stored_files
from lenite.ingest.sync.survey import Scope, Survey, survey
from lenite.rules import RuleSet
from lenite.rules.garbage import collector_paused
from lenite.schema.connections import StudyAccess, reading, writing
from lenite.schema.records import Problem
from lenite.schema.statements import query, registered, sql_text
from lenite.schema.stores.lexicon import Lexicon


@dataclass
class Outcome:
    """The counts are of recordings."""

    added: int = 0
    moved: int = 0
    unchanged: int = 0
    removed: int = 0
    copies: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)  # files that have gone, but still count
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    attributes: dict[str, dict[str, str]] = field(default_factory=dict)


def cast_for(voices: Sequence[Voice], scope: Scope, found: Survey, options: Options) -> Cast:
    if not voices:
        return Cast({}, {}, (), ())
    sheet = Path(options.speakers) if options.speakers else None
    speaker_from = options.speaker_from or AUTOMATIC
    return cast_speakers(
        sorted(set(voices)), scope.root, sheet=sheet, found=found.sheets, speaker_from=speaker_from
    )


class Pass:
    def __init__(self, access: StudyAccess, scope: Scope, options: Options, rules: RuleSet) -> None:
        self._access, self._scope, self._options, self._rules = access, scope, options, rules
        self._settings = options.settings(rules)
        self._voices: dict[int, dict[Voice, str]] = defaultdict(
            dict
        )  # each stored file's, with their speakers
        self._audio: dict[str, str | None] = {}
        with reading(access) as db:
            self._stored = stored_files(db)
            voices = query(db, sql_text("lenite", "ingested_voices"), root=str(scope.root))
        for file_id, name, label, listed, speaker, audio in voices.iter_rows():
            self._voices[file_id][Voice(name, label, listed)] = speaker
            self._audio[name] = audio

    @collector_paused()
    def run(self, lexicon_for: Callable[[Collection[str]], Lexicon], jobs: int, *, prune: bool) -> Outcome:
        found = survey(self._scope, self._options.audio, {old.path for old in self._stored})
        work = plan(found.bundles, self._stored, self._scope, self._settings)
        gone = [
            old
            for old in self._stored
            if old.file_id not in work.kept and self._scope.holds(old.path) and has_gone(old.path)
        ]
        with holding() as held:
            let_settle(work.pending)
            for read in read_all(
                work.pending, self._options, self._rules, jobs, meanwhile=lambda: lexicon_for(())
            ):
                held.add(read)
            cast = self._cast(found, held, {old.file_id for old in gone if prune})
            for read in read_all(self._outdated(work, found, cast), self._options, self._rules, jobs):
                held.add(read)
            outcome = self._store(held, found, cast, lexicon_for)
        outcome.unchanged += sum(len({voice.recording for voice in self._voices[kept]}) for kept in work.kept)
        outcome.copies = work.copies + held.copies
        # A file that has become a copy of another no longer has words of its own.
        copies = set(outcome.copies)
        dropped = [old.file_id for old in self._stored if old.path in copies]
        moved = {file.digest for file in held.files.values()}
        gone = [old for old in gone if old.digest not in moved]
        if prune:
            dropped += [old.file_id for old in gone]
        else:
            outcome.missing = [old.path for old in gone]
        if dropped or work.touched:
            outcome.removed = self._tidy(dropped, work.touched)
        return outcome

    def _cast(self, found: Survey, held: Holding, pruned: Collection[int]) -> Cast:
        """A name can depend on the folder's other files, so those already stored take part."""
        renewed = {key for file in held.files.values() for key in (file.path, file.digest)}
        staying = [
            old.file_id
            for old in self._stored
            if old.file_id not in pruned and old.path not in renewed and old.digest not in renewed
        ]
        voices = [voice for file in held.files.values() for voice in file.voices]
        voices += [voice for file_id in staying for voice in self._voices.get(file_id, ())]
        return cast_for(voices, self._scope, found, self._options)

    def _outdated(self, work: Plan, found: Survey, cast: Cast) -> list[Pending]:
        """Takes from the plan the unchanged files that now have other speakers or other audio."""
        outdated = [
            file_id
            for file_id in work.kept
            if any(
                cast.speaker_of[voice] != speaker
                or found.sounds.find(voice.recording) not in (None, self._audio[voice.recording])
                for voice, speaker in self._voices[file_id].items()
            )
        ]
        return [work.kept.pop(file_id) for file_id in outdated]

    def _store(
        self, held: Holding, found: Survey, cast: Cast, lexicon_for: Callable[[Collection[str]], Lexicon]
    ) -> Outcome:
        problems = [*found.problems, *held.problems, *cast.problems]
        outcome = Outcome(problems=problems, warnings=list(cast.warnings), attributes=cast.attributes)
        if not held.files:
            return outcome
        lexicon = lexicon_for(held.words)
        seen = {(old.file_id, old.digest) for old in self._stored}
        to = Destination(self._scope.root, self._options.source, self._settings, cast.speaker_of, seen)
        for files, batch in held.batches():
            batch = with_speakers(batch, cast.speaker_of, [v for file in files.values() for v in file.voices])
            batch = with_underlying_neighbours(with_audio(batch, found.sounds), lexicon, self._rules)
            with writing(self._access) as db:
                stored, refused = store_files(db, files, batch, to)
            outcome.problems += refused
            outcome.added += sum(len(file.names) for file in stored if not file.pending.moved)
            outcome.moved += sum(len(file.names) for file in stored if file.pending.moved)
        return outcome

    def _tidy(self, dropped: Sequence[int], touched: dict[int, str]) -> int:
        stamps = pl.DataFrame(list(touched.items()), {"file_id": pl.Int32, "stamp": pl.String}, orient="row")
        seen = {old.file_id: old.digest for old in self._stored}
        with writing(self._access) as db, registered(db, stamps=stamps):
            db.execute("UPDATE ingested_file f SET stamp = s.stamp FROM stamps s WHERE f.file_id = s.file_id")
            as_we_saw = {old.file_id for old in stored_files(db) if seen.get(old.file_id) == old.digest}
            return remove_files(db, [file_id for file_id in dropped if file_id in as_we_saw])
