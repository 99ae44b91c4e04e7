"""The column `note`, which says what limits a figure."""

import polars as pl


def joined_notes(*notes: pl.Expr) -> pl.Expr:
    return pl.concat_str(notes, separator="; ", ignore_nulls=True).replace("", None)
