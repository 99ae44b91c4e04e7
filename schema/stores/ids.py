"""Giving numbers to the words, phone strings and speakers that a study has not met."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from lenite.schema.statements import Connection, query, registered, run_script, scalar, sql_text


def add_words(db: Connection, words: pl.Series) -> pl.Series:
    """Returns the `word_id` of each. New words are numbered in alphabetical order."""
    order = words.arg_sort()
    return _numbered(db, "word", "word_id", words.gather(order).alias("word")).gather(order.arg_sort())


def add_surfaces(db: Connection, phone_strings: pl.Series) -> pl.Series:
    """Returns the `surface_id` of each."""
    return _numbered(db, "surface_form", "surface_id", phone_strings.alias("phones"))


def _numbered(db: Connection, table: str, key: str, texts: pl.Series) -> pl.Series:
    """The numbers are returned, since joining on the texts again would cost more than storing them."""
    rows, first = texts.to_frame().with_row_index("row"), _first_alike(texts)
    new, ids = first == np.arange(len(rows)), np.zeros(len(rows), np.int32)
    if last := scalar(db, f"SELECT coalesce(max({key}), 0) FROM {table}"):
        with registered(db, met=rows.filter(new)):
            known = query(db, f"SELECT row, {key} FROM met JOIN {table} USING ({texts.name})")
        ids[known["row"]], new[known["row"]] = known[key], False
    ids[new] = last + 1 + np.arange(new.sum())
    if new.any():
        with registered(db, new_rows=pl.DataFrame([pl.Series(key, ids), texts]).filter(new)):
            db.execute(f"INSERT INTO {table} BY NAME FROM new_rows")
    return pl.Series(key, ids[first])


def _first_alike(texts: pl.Series) -> NDArray[np.uint32]:
    """For each, the place of the first that equals it. Hashes find it in a third of the time, if none collide."""
    first = pl.col("index").first().over("key")
    places = texts.hash().to_frame("key").with_row_index().select(first).to_series()
    if not texts.gather(places).equals(texts):
        places = texts.to_frame("key").with_row_index().select(first).to_series()
    return places.to_numpy()


def add_speakers(db: Connection, names: pl.Series) -> None:
    with registered(db, new_speakers=names.to_frame("name")):
        run_script(db, sql_text(__package__, "add_speakers"))


def mark_changed(db: Connection) -> None:
    """Make the latest estimate out of date."""
    db.execute("UPDATE study SET revision = revision + 1")
