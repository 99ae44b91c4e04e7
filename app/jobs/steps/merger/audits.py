"""Copying a study's audits. Each draw goes on speaking for the recordings that it could reach."""

from lenite.jobs.steps.merger.speech import renumbering
from lenite.schema.statements import Connection, query, registered, run_script, sql_text
from lenite.schema.stores.ids import add_speakers, add_words, mark_changed


def copy_audits(theirs: Connection, ours: Connection) -> None:
    rows = {
        f"their_{name}": query(theirs, f"FROM audit_{name}")
        for name in ("draw", "stretch", "context", "site", "answer")
    }
    if rows["their_draw"].is_empty():
        return
    speakers, words = (
        query(theirs, "FROM speaker"),
        query(theirs, "FROM word SEMI JOIN audit_site USING (word_id)"),
    )
    add_speakers(ours, speakers["name"])
    add_words(ours, words["word"])
    with registered(
        ours, their_speaker=speakers, their_word=words, renumbered=renumbering(theirs, ours), **rows
    ):
        if run_script(ours, sql_text(__package__, "store_audits")).fetchall():
            mark_changed(ours)
