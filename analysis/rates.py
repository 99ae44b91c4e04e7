"""Rule probabilities for any groups: those that the latest estimate stored, or else by EM now."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

import polars as pl

from lenite.analysis.conditions import Where
from lenite.analysis.evidence import Evidence, arrange_cells, collect_evidence
from lenite.analysis.grouping import Grouping, build_grouping
from lenite.schema.errors import StudyError
from lenite.schema.statements import Connection, query, scalar

if TYPE_CHECKING:
    from lenite.analysis.breakdown import Breakdown

BaseForms = Literal["equal", "learned"]

_STORED = """
    SELECT name AS rule, value, probability, low, high, sites, speakers, note
    FROM latest_estimate JOIN rule_probability USING (estimate_id) JOIN rule USING (rule_id)
    WHERE is_current AND attribute IS NOT DISTINCT FROM $attribute
    ORDER BY position, rule_probability.rowid"""


class Settings(NamedTuple):
    rule_set_id: int
    evidence: Evidence
    base_forms: BaseForms


def study_settings(db: Connection) -> Settings:
    """The rules in use, with the choices of the study's last estimate."""
    rule_set_id = scalar(db, "SELECT rule_set_id FROM study")
    if rule_set_id is None:
        raise StudyError(
            "The study has no speech yet. Add some with `lenite run CORPUS` or `lenite ingest PATH`."
        )
    last = db.execute(
        "SELECT evidence, base_forms FROM estimate ORDER BY estimate_id DESC LIMIT 1"
    ).fetchall()
    return Settings(rule_set_id, *(last[0] if last else ("soft", "equal")))


def is_current(db: Connection) -> bool:
    """Whether the latest estimate saw the study as it is now."""
    return bool(scalar(db, "SELECT is_current FROM latest_estimate"))


def rates(db: Connection, by: str | Sequence[str] = (), where: Where = None) -> pl.DataFrame:
    """Always of the tokens as they are now, so far as their derivations are stored."""
    by = [by] if isinstance(by, str) else list(by)
    if not where and len(by) < 2 and len(stored := query(db, _STORED, attribute=by[0] if by else None)):
        return stored.rename({"value": by[0]}) if by else stored.drop("value")
    return fit_groups(db, build_grouping(db, by, where)).rows.drop("rule_id", "code", "parameter")


def fit_groups(db: Connection, grouping: Grouping) -> "Breakdown":
    from lenite.analysis.breakdown import break_down  # SciPy is slow to import, and stored rates need none.

    settings = study_settings(db)
    forms = query(db, "SELECT base_form_id, weight FROM base_form_weight WHERE weight <> 1")
    collect_evidence(db, settings.rule_set_id, settings.evidence, grouping, forms)
    cells = arrange_cells(db)
    if grouping.codes and not len(cells.groups) and scalar(db, "SELECT count(*) FROM em_word"):
        raise StudyError("No counted token meets all the conditions. Loosen or drop a --where.")
    start = dict(db.execute("FROM latest_probability").fetchall())
    return break_down(db, settings.rule_set_id, cells, grouping, start)
