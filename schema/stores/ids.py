"""Giving numbers to the words, phone strings and speakers that a study has not met."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from lenite.schema.statements import Connection, query, registered, run_script, scalar, sql_text


def add_words(db: Connection, words: pl.Series) -> None:
    with registered(db, new_words=words.to_frame("word")):
        run_script(db, sql_text(__package__, "add_words"))


def add_surfaces(db: Connection, phone_strings: pl.Series) -> pl.Series:
    """Returns the `surface_id` of each. Joining them again by their text would cost more than storing them."""
    rows = phone_strings.to_frame("phones").with_row_index("row")
    first = _first_alike(phone_strings)
    new, ids = first == np.arange(len(rows)), np.zeros(len(rows), np.int32)
    if last := scalar(db, "SELECT coalesce(max(surface_id), 0) FROM surface_form"):
        with registered(db, met=rows.filter(new)):
            known = query(db, "SELECT row, surface_id FROM met JOIN surface_form USING (phones)")
        ids[known["row"]], new[known["row"]] = known["surface_id"], False
    ids[new] = last + 1 + np.arange(new.sum())
    with registered(db, new_surfaces=rows.select("phones", surface_id=ids).filter(new)):
        db.execute("INSERT INTO surface_form BY NAME FROM new_surfaces")
    return pl.Series(ids[first])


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
