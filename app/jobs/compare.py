"""Comparing groups of speakers, or rule sets."""

import logging
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from lenite import lazy
from lenite.analysis.em.held_out import hold_out, side_by_side
from lenite.analysis.groups.comparison import compare_groups
from lenite.analysis.groups.conditions import Where
from lenite.arguments import PathLike
from lenite.ingest.rule_files import load_rules
from lenite.jobs.estimate import catch_up, current_rates
from lenite.jobs.steps.derivations import prepare
from lenite.schema.connections import StudyAccess, reading
from lenite.schema.errors import StudyError

log = logging.getLogger("lenite")


def compare(
    access: StudyAccess, by: str, control: str | Sequence[str], where: Where, versus: str | None
) -> pl.DataFrame:
    if not control:
        catch_up(access)
        with reading(access) as db:
            return compare_groups(db, by, where=where, versus=versus)

    current_rates(access)
    with reading(access) as db:
        controls = [control] if isinstance(control, str) else control
        return lazy.controls.compare_controlled(db, by, controls, where=where, versus=versus)


def compare_rules(access: StudyAccess, rules: Sequence[PathLike]) -> pl.DataFrame:

    if not rules:
        raise StudyError("Name the rule sets to compare, such as tajchman1995 and english.")
    for name in rules:
        load_rules(str(name))  # A mistake in the last should not wait for the others.
    results = []
    with reading(access):
        pass  # Say so if there is no study.
    with tempfile.TemporaryDirectory(dir=access.path.parent, prefix=".lenite-") as folder:
        copy = access._replace(path=Path(folder, "copy.duckdb"))
        with reading(access):  # No one can write meanwhile.
            for suffix in (".wal", ""):
                if Path(f"{access.path}{suffix}").exists():
                    shutil.copyfile(f"{access.path}{suffix}", f"{copy.path}{suffix}")
        for name in rules:
            log.info("Fitting %s.", name)
            stored = prepare(copy, name)
            with reading(copy) as db:
                results.append(hold_out(db, stored.rule_set_id))
    return side_by_side(results)
