"""Comparing groups of speakers, comparing rule sets, and exporting sites for other statistics."""

import logging
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from lenite.analysis.groups.conditions import Where
from lenite.methods.base import PathLike
from lenite.jobs.estimate import Estimating
from lenite.jobs.steps.base_forms import Preparing
from lenite.schema.errors import StudyError

log = logging.getLogger("lenite")


class Comparing(Estimating):
    def compare(
        self, by: str, *, control: str | Sequence[str] = (), where: Where = None, versus: str | None = None
    ) -> pl.DataFrame:
        """For each rule and pair of groups: the difference, its 95% interval and a corrected p-value.

        `by` and `where` are as in `rates`. With `versus`, each group is held against that one alone. With
        `control`, such as "tempo", the figures come from a mixed-effects model that holds it equal.
        """
        if not control:
            from lenite.analysis.groups.comparison import compare_groups

            self._catch_up()
            with self._reading() as db:
                return compare_groups(db, by, where=where, versus=versus)
        from lenite.analysis.groups.controls import compare_controlled

        self._current_rates()
        with self._reading() as db:
            controls = [control] if isinstance(control, str) else control
            return compare_controlled(db, by, controls, where=where, versus=versus)

    def compare_rules(self, *rules: PathLike) -> pl.DataFrame:
        """Each rule set's lexicon size, coverage and log likelihood for each token, on speakers left out.

        The work is done on a copy beside the study, which keeps its own rules and estimate.
        """
        from lenite.analysis.em.held_out import hold_out, side_by_side
        from lenite.ingest.rule_files import load_rules

        if not rules:
            raise StudyError("Name the rule sets to compare, such as tajchman1995 and english.")
        for name in rules:
            load_rules(str(name))  # A mistake in the last should not wait for the others.
        results = []
        with self._reading():
            pass  # Say so if there is no study.
        with tempfile.TemporaryDirectory(dir=self.path.parent, prefix=".lenite-") as folder:
            copy = Preparing(Path(folder, "copy.duckdb"), memory_limit=self._access.memory_limit)
            with self._reading():  # No one can write meanwhile.
                for suffix in (".wal", ""):
                    if Path(f"{self.path}{suffix}").exists():
                        shutil.copyfile(f"{self.path}{suffix}", f"{copy.path}{suffix}")
            for name in rules:
                log.info("Fitting %s.", name)
                stored = copy._prepare(name)
                with copy._reading() as db:
                    results.append(hold_out(db, stored.rule_set_id))
        return side_by_side(results)

    def export_sites(self, out: PathLike) -> int:
        """Write one row for each site, with its speaker's attributes, as .csv or .parquet. Returns how many."""
        from lenite.analysis.export.sites import check_destination, write_sites

        path = Path(out).expanduser()
        check_destination(path)
        self._current_rates()
        with self._reading() as db:
            rows = write_sites(db, path)
        log.info("Wrote %d sites to %s.", rows, path)
        return rows
