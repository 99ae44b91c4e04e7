"""Giving numbers to the words, phone strings and speakers that a study has not met."""

import polars as pl

from lenite.schema.statements import Connection, registered, run_script, sql_text


def add_words(db: Connection, words: pl.Series) -> None:
    with registered(db, new_words=words.to_frame("word")):
        run_script(db, sql_text(__package__, "add_words"))


def add_surfaces(db: Connection, phone_strings: pl.Series) -> None:
    with registered(db, new_surfaces=phone_strings.to_frame("phones")):
        run_script(db, sql_text(__package__, "add_surfaces"))


def add_speakers(db: Connection, names: pl.Series) -> None:
    with registered(db, new_speakers=names.to_frame("name")):
        run_script(db, sql_text(__package__, "add_speakers"))


def mark_changed(db: Connection) -> None:
    """Make the latest estimate out of date."""
    db.execute("UPDATE study SET revision = revision + 1")
