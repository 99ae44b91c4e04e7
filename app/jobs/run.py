"""The main job: read a corpus, align what is new, and estimate."""

import json
import logging
from collections.abc import Sequence
from contextlib import closing
from importlib.resources import files
from pathlib import Path

import polars as pl

from lenite.methods.base import PathLike
from lenite.jobs.estimate import Estimating
from lenite.jobs.lexicon import Lexicons
from lenite.report import Report, tell_problems
from lenite.rules.errors import LeniteError
from lenite.jobs.steps.writes import collect
from lenite.workers.dispatch import dispatch
from lenite.jobs.steps.alignment.recordings import Plan, Stored, Whereabouts, as_tasks, plan, with_fingerprints
from lenite.workers.local_pool import DaskPool, LocalPool, require_jobs, usable_cores
from lenite.jobs.steps.alignment.task import Setup, require_device
from lenite.schema.batches import Batch
from lenite.schema.errors import InputError
from lenite.schema.records import Problem, Recording
from lenite.schema.statements import Connection, registered, run_script, scalar, sql_text
from lenite.schema.stores.problems import replace_problems
from lenite.schema.stores.rule_sets import StoredRules
from lenite.schema.stores.speakers import store_attributes
from lenite.schema.stores.speech import alignment_run_id, corpus_id, remove_recordings, store_batch

log = logging.getLogger("lenite")


class Aligning(Estimating, Lexicons):
    def run(
        self,
        corpus: PathLike,
        *,
        rules: PathLike | None = None,
        lexicons: Sequence[PathLike] = (),
        speakers: PathLike | None = None,
        speaker_from: str = "auto",
        model: PathLike | None = None,
        jobs: int | None = None,
        device: str = "cpu",
        scheduler: str | None = None,
        prune: bool = False,
    ) -> Report:
        """Align a folder of audio and transcripts, and estimate the rules. Only what is new is aligned.

        `rules` and `model` are names or files; left out, they stay as they were. `lexicons` are merged
        with CMUdict. `jobs` defaults to all cores; with `scheduler`, a Dask cluster does the work instead.
        `prune` forgets the recordings whose files are no longer in the folder.
        """
        from lenite.ingest.corpora import read_corpus

        require_jobs(jobs)
        folder = Path(corpus).expanduser().resolve()
        found = read_corpus(folder, speakers=Path(speakers) if speakers else None, speaker_from=speaker_from)
        for warning in found.warnings:
            log.warning(warning)
        if not found.recordings:
            tell_problems(found.problems)
            raise InputError(
                folder,
                "No audio with a transcript was found here. Put beside each WAV, FLAC, MP3 or Opus file "
                "a .lab or .txt file of the same name that holds its words.",
            )
        stored_rules = self._choose_rules(rules)
        named = [lexicons] if isinstance(lexicons, str | Path) else lexicons
        sources = [self.lexicon_add(lexicon)["source"].item() for lexicon in named]
        with self._writing() as db:
            store_attributes(db, found.speakers)
        done = self._align(folder, found.recordings, stored_rules, model, jobs, device, scheduler)

        with self._writing() as db:
            this_corpus = corpus_id(db, folder)
            # A recording may be missing only because its transcript was set aside: that is no deletion.
            gone = [
                old.recording_id
                for old in done.gone
                if not (found.problems and Path(old.audio or "").is_file())
            ]
            remove_recordings(db, done.gone_unaligned + (gone if prune else []))
            problems = [*found.problems, *done.problems]
            replace_problems(db, f"corpus {folder}", problems)
            unaligned = run_script(db, sql_text("lenite", "recording_problems"), corpus_id=this_corpus)
            problems += [Problem(*row) for row in unaligned.fetchall()]
            entries = run_script(db, sql_text("lenite", "dictionary_problems"), sources=sources).fetchall()
            aligned = _count_aligned(db, this_corpus)
        if kept := len(done.gone) - len(gone):
            log.warning(
                "%d recordings now have no usable transcript. Their earlier alignments still count.", kept
            )
        if gone and not prune:
            log.warning(
                "%d recordings in the study are no longer in %s, and still count. --prune removes them.",
                *(len(gone), folder),
            )
        if done.pending or log.isEnabledFor(logging.INFO):
            tell_problems(problems)
        if not aligned:
            raise InputError(folder, "Nothing here could be aligned. Mend the files above, and run it again.")
        self._list_unknown_words()
        return Report(
            rates=self._current_rates(),
            added=len(done.pending),
            unchanged=done.unchanged,
            removed=len(gone) if prune else 0,
            problems=(*problems, *(Problem(*row) for row in entries)),
        )

    def demo(self) -> Report:
        """`run` on the bundled corpus: 48 synthetic sentences, in two American voices and a British one."""
        folder = Path(str(files("lenite").joinpath("demo_corpus", "speakers.csv"))).resolve().parent
        if self._access.exists():
            with self._reading() as db:
                other = scalar(db, sql_text("lenite", "other_speech"), folder.name)
            if other:
                raise LeniteError(
                    f"{self.path} holds speech from {other}, and the demo's synthetic voices would mix into "
                    "its rates. Give the demo a study of its own with --db demo.duckdb."
                )
        log.info("The demo's speech is synthetic: its rates describe no real speakers.")
        return self.run(folder)

    def _align(
        self,
        folder: Path,
        recordings: Sequence[Recording],
        stored_rules: StoredRules,
        model: PathLike | None = None,
        jobs: int | None = None,
        device: str = "cpu",
        scheduler: str | None = None,
        *,
        replace_ingested: bool = False,
    ) -> Plan:
        """Align and store those of the recordings that are new or changed."""
        from lenite.align.model.model_file import resolve_model

        rule_set_id, rules = stored_rules
        if model is None:
            with self._reading() as db:
                settings = scalar(db, sql_text("lenite", "last_model"), str(folder))
            model = json.loads(settings)["model"] if settings else "default"
        resolved = resolve_model(str(model))
        model = (
            str(model) if str(model) == resolved.name and not Path(model).is_file() else str(resolved.path)
        )
        if not scheduler:
            require_device(device)

        recordings = [
            r._replace(utterances=tuple(u._replace(words=rules.units(u.words)) for u in r.utterances))
            for r in recordings
        ]
        lexicon = self._lexicon_for({w for r in recordings for u in r.utterances for w in u.words}, rules)
        found = with_fingerprints(
            recordings, lexicon, aligned_with=f"{resolved.digest} {rules.name} {rules.text}"
        )
        with self._writing() as db:
            this_corpus = corpus_id(db, folder)
            this_run = alignment_run_id(
                db, resolved.name, rule_set_id, {"model": model, "digest": resolved.digest}
            )
            stored = [Stored(*row) for row in db.execute(sql_text("lenite", "stored_recordings")).fetchall()]
        if replace_ingested:
            stored = [old._replace(ingested=False) for old in stored]
        work = plan(found, stored, this_corpus)
        if work.moved:
            with self._writing() as db:
                _move(db, work.moved, this_corpus)
        log.info("%d recordings to align, %d unchanged.", len(work.pending), work.unchanged)

        def store(batch: Batch) -> None:
            with self._writing() as db:
                store_batch(db, batch, this_corpus, this_run)
            self._expand_tokens(jobs=1)  # The other cores are aligning.

        if work.pending:
            setup = Setup(model, rules.name, rules.text, device)
            with closing(DaskPool(scheduler) if scheduler else LocalPool(jobs or usable_cores())) as pool:
                tasks = as_tasks(work.pending, setup, lexicon, pool.size())
                collect(dispatch(tasks, pool), store, len(work.pending))
        return work


def _move(db: Connection, moved: Sequence[Whereabouts], to_corpus: int) -> None:
    schema = {"recording_id": pl.Int32, "name": pl.String, "audio": pl.String, "stamp": pl.String}
    with registered(db, moved=pl.DataFrame([tuple(m) for m in moved], schema=schema, orient="row")):
        run_script(db, sql_text("lenite", "move_recordings"), corpus_id=to_corpus)


def _count_aligned(db: Connection, this_corpus: int) -> int:
    query = "SELECT count(*) FROM utterance JOIN recording USING (recording_id) WHERE corpus_id = ?"
    return int(scalar(db, query, this_corpus))
