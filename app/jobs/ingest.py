"""Taking in alignments made elsewhere."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from lenite.jobs.run import Aligning
from lenite.methods.base import PathLike
from lenite.report import Report, tell_problems
from lenite.rules.errors import LeniteError
from lenite.rules.garbage import collector_paused
from lenite.workers.local_pool import require_jobs, usable_cores
from lenite.schema.records import Problem
from lenite.schema.statements import scalar, sql_text
from lenite.schema.stores.rule_sets import StoredRules

if TYPE_CHECKING:  # Other commands start sooner without the readers.
    from lenite.jobs.steps.ingestion.options import Options
    from lenite.jobs.steps.ingestion.folder_pass import Outcome
    from lenite.ingest.sync.survey import Scope


class Ingesting(Aligning):
    def ingest(
        self,
        paths: PathLike | Sequence[PathLike],
        *,
        rules: PathLike | None = None,
        speakers: PathLike | None = None,
        speaker_from: str | None = None,
        audio: PathLike | None = None,
        source: str | None = None,
        word_tier: str | None = None,
        phone_tier: str | None = None,
        alphabet: PathLike | None = None,
        prune: bool = False,
        realign: bool = False,
        model: PathLike | None = None,
        jobs: int | None = None,
    ) -> Report:
        """Take in the alignments in these files and folders, and estimate the rules. Only what is new is read.

        The options from `speakers` to `alphabet` are remembered for each folder; "auto" forgets one.
        `audio` is the folder of recordings, if they lie apart. Folders given one `source` are judged together
        on what they can show. `prune` forgets the files that have gone. `realign` keeps only the words, and
        aligns the audio with `model`.
        """
        from lenite.jobs.steps.ingestion import folder_notes as notes
        from lenite.jobs.steps.ingestion import messages as reporting
        from lenite.jobs.steps.ingestion.options import Options
        from lenite.ingest.sync.survey import scopes_of

        require_jobs(jobs)
        if model is not None and not realign:
            raise LeniteError("A model is used only with --realign. Add that, or leave out --model.")
        if prune and realign:
            raise LeniteError("--prune does not go with --realign. Prune in a pass of its own first.")
        named = [paths] if isinstance(paths, str | os.PathLike) else paths
        known, roots = notes.known_folders(self._access)
        scopes = scopes_of([_located(path) for path in named], roots)
        given = Options(
            _file(speakers),
            speaker_from,
            _file(audio),
            source,
            word_tier,
            phone_tier,
            _file(alphabet, or_name=True),
        )
        stored_rules = self._choose_rules(rules)
        outcomes = {}
        for scope in scopes:
            remembered = known.get(str(scope.root))
            options = given.over(remembered)
            options.load_alphabet(stored_rules.rules)  # a mistake in it is the user's, not each file's
            if realign:
                outcome = self._realign(scope, options, stored_rules, model, jobs)
            else:
                outcome = self._take_in(scope, options, stored_rules, prune, jobs)
            if options.as_json() != remembered:
                notes.remember_options(self._access, scope.root, options)
            new_problems = notes.update_notes(self._access, scope, outcome.attributes, outcome.problems)
            if outcome.added or outcome.removed or new_problems:
                reporting.tell_changes(str(scope.root), outcome)
                reporting.tell_new_problems(new_problems)
            elif remembered is None and not (outcome.unchanged or outcome.moved):
                reporting.tell_nothing_found(scope.root, outcome)
            outcomes[str(scope.root)] = outcome
        with collector_paused():
            return self._conclude(outcomes, jobs)

    def _take_in(
        self, scope: "Scope", options: "Options", stored: StoredRules, prune: bool, jobs: int | None
    ) -> "Outcome":
        from lenite.jobs.steps.ingestion.folder_pass import Pass

        this_pass = Pass(self._access, scope, options, stored.rules)
        return this_pass.run(
            lambda words: self._lexicon_for(words, stored.rules), jobs or usable_cores(), prune=prune
        )

    def _realign(
        self,
        scope: "Scope",
        options: "Options",
        stored: StoredRules,
        model: PathLike | None,
        jobs: int | None,
    ) -> "Outcome":
        from lenite.jobs.steps.ingestion.folder_pass import Outcome
        from lenite.jobs.steps.ingestion.transcripts import as_corpus, without_audio

        corpus = as_corpus(scope, options, stored.rules, jobs or usable_cores())
        audible = [recording for recording in corpus.recordings if recording.audio]
        problems = [
            *corpus.problems,
            *(without_audio(scope.root, r) for r in corpus.recordings if not r.audio),
        ]
        outcome = Outcome(problems=problems, warnings=list(corpus.warnings), attributes=corpus.speakers)
        if audible:
            done = self._align(scope.root, audible, stored, model, jobs, replace_ingested=True)
            outcome.added, outcome.unchanged = len(done.pending), done.unchanged
            outcome.problems += done.problems
        return outcome

    def _conclude(self, outcomes: dict[str, "Outcome"], jobs: int | None) -> Report:
        """Also finishes the work of a pass that was killed after it had stored its files."""
        from lenite.jobs.steps.ingestion import messages as reporting

        with self._reading() as db:
            stale = not scalar(db, "SELECT bool_and(is_current) FROM rule_rates")
            rows = db.execute(sql_text("lenite", "folder_problems"), [list(outcomes)]).fetchall()
        partly_used = [Problem(*row) for row in rows]
        added, removed = sum(o.added for o in outcomes.values()), sum(o.removed for o in outcomes.values())
        if added:
            tell_problems(partly_used)
            reporting.tell_shared_names(outcomes.values())
        if stale:
            self._list_unknown_words()
            self._expand_tokens(jobs=jobs)
        rates = self._current_rates()
        if added:
            with self._reading() as db:
                reporting.tell_coverage(db, list(outcomes))
        problems = [problem for outcome in outcomes.values() for problem in outcome.problems]
        return Report(
            rates=rates,
            added=added,
            unchanged=sum(outcome.unchanged + outcome.moved for outcome in outcomes.values()),
            removed=removed,
            problems=(*(p for p in problems if not reporting.is_being_written(p)), *partly_used),
        )


def _located(path: PathLike) -> Path:
    """A link to a folder stands for that folder. A link to a file keeps its own name and neighbours."""
    whole = Path(path).expanduser()
    return whole.resolve() if whole.is_dir() else whole.parent.resolve() / whole.name


def _file(path: PathLike | None, *, or_name: bool = False) -> str | None:
    """Absolute, since it is remembered for passes that start elsewhere."""
    if path is None or str(path) == "auto" or (or_name and not Path(path).is_file()):
        return None if path is None else str(path)
    return str(_located(path))
