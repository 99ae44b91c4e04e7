"""Joining other studies into this one."""

import logging
import os
from collections.abc import Sequence
from pathlib import Path

from lenite.jobs.steps.merger.settings import copy_attributes, copy_runs, copy_sources
from lenite.jobs.steps.merger.speech import Comparison, compare, copy_corrections, copy_part, parts, recordings_of
from lenite.methods.base import PathLike
from lenite.jobs.estimate import Estimating
from lenite.report import Report, tell_problems
from lenite.schema.connections import reading
from lenite.schema.errors import StudyError
from lenite.schema.stores.problems import replace_problems
from lenite.schema.stores.rule_sets import rules_in_use

log = logging.getLogger("lenite")


class Merging(Estimating):
    def merge(self, studies: PathLike | Sequence[PathLike]) -> Report:
        """Add the speech, dictionaries, sheets and corrections of other studies, and estimate the rules.

        A recording that this study has is not added again. The other studies are only read.
        """
        named = [studies] if isinstance(studies, str | os.PathLike) else studies
        done = [self._merge(Path(study).expanduser().resolve()) for study in named]
        self._list_unknown_words()
        return Report(
            rates=self._current_rates(),
            added=sum(len(comparison.new) for comparison in done),
            unchanged=sum(comparison.shared for comparison in done),
            removed=0,
            problems=tuple(problem for comparison in done for problem in comparison.problems),
        )

    def _merge(self, other: Path) -> Comparison:
        if not other.exists():
            raise StudyError(f"There is no study at {other} to merge. Check its name.")
        if self.path.exists() and other.samefile(self.path):
            raise StudyError(f"{other} is the study that is being merged into. Name the result with --db.")
        with reading(self._access._replace(path=other), upgrade=False) as theirs:
            with self._writing() as ours:
                copy_attributes(theirs, ours, other)
                copy_sources(theirs, ours, other)
                runs = copy_runs(theirs, ours)
                their_rules, our_rules = rules_in_use(theirs), rules_in_use(ours)
                comparison = compare(recordings_of(theirs), recordings_of(ours), other)
                replace_problems(ours, f"merge {other}", comparison.problems)
            for part in parts(comparison.new):
                with self._writing() as ours:
                    copy_part(theirs, ours, part, runs)
            with self._writing() as ours:
                copy_corrections(theirs, ours)
        log.info("%s: %d recordings added, %d already here.", other, len(comparison.new), comparison.shared)
        tell_problems(comparison.problems)
        if their_rules and our_rules and their_rules.rules != our_rules.rules:
            log.warning(
                "%s uses other rules than this study's (%s). Its speech counts only for the rules that it was "
                "aligned with: `lenite run` aligns it again.",
                other,
                our_rules.rules.name,
            )
        return comparison
