"""Keeping a study's matches, and what each way of aligning can show, up to date."""

import polars as pl

from lenite.analysis.matching.matches import Unmatched, match, unwritten_phones
from lenite.analysis.matching.observability import Run, judge
from lenite.schema.connections import StudyAccess, reading, writing
from lenite.schema.statements import Connection, query, registered, run_script, scalar, sql_text
from lenite.schema.stores.ids import mark_changed
from lenite.schema.stores.rule_sets import StoredRules


def match_tokens(access: StudyAccess, stored: StoredRules) -> bool:
    """Match the tokens that were not aligned over these rules. The slow part runs with the study closed.

    Returns False, having stored nothing, if another process changed the tokens or the rules meanwhile.
    """
    rule_set_id, rules = stored
    with reading(access) as db:
        runs = [Run(*row) for row in query(db, _sql("unmatched_runs"), rule_set_id=rule_set_id).rows()]
        if not runs:
            return True
        state = _state(db)
        if state[0] != rule_set_id or state[2] != state[3]:  # some tokens have no derivations yet
            return False
        unwritten = [[] if run.aligned_with or rules.own_phones else _unwritten(db, run) for run in runs]
        wanted = [
            _unmatched(db, run, rule_set_id, lacking) for run, lacking in zip(runs, unwritten, strict=True)
        ]
    found = [match(strings, lacking, rules) for strings, lacking in zip(wanted, unwritten, strict=True)]
    with writing(access) as db:
        if _state(db) != state:
            return False
        mark_changed(db)
        for run, lacking, matches in zip(runs, unwritten, found, strict=True):
            ids = {"rule_set_id": rule_set_id, "alignment_run_id": run.alignment_run_id}
            with registered(db, new_matches=matches):
                run_script(db, _sql("store_matches"), anew=lacking != run.unwritten_before, **ids)
            reasons, caution = judge(db, run, rule_set_id, rules, lacking)
            frame = pl.DataFrame(
                list(reasons.items()), {"name": pl.String, "reason": pl.String}, orient="row"
            )
            with registered(db, reasons=frame):
                run_script(db, _sql("store_verdict"), unwritten=lacking, caution=caution, **ids)
    return True


def _sql(name: str) -> str:
    return sql_text(__package__, name)


def _state(db: Connection) -> tuple[int, ...]:
    return db.execute("SELECT rule_set_id, revision, tokens_expanded, tokens_stored FROM study").fetchall()[0]


def _unwritten(db: Connection, run: Run) -> list[str]:
    return unwritten_phones(scalar(db, _sql("written_phones"), run.alignment_run_id) or (), run.style)


def _unmatched(db: Connection, run: Run, rule_set_id: int, unwritten: list[str]) -> Unmatched:
    """Once a source shows a new label, its old strings mean something else, and are matched anew."""
    ids = {"rule_set_id": rule_set_id, "alignment_run_id": run.alignment_run_id}
    heard = query(db, _sql("unmatched_strings"), anew=unwritten != run.unwritten_before, **ids)
    with registered(db, heard=heard):
        return Unmatched(heard, query(db, _sql("forms_to_match"), rule_set_id=rule_set_id))
