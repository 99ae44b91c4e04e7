"""All of CMUdict as a table, for a new study. It has the entries of `cmudict()`, in a fraction of the time."""

from functools import cache

import polars as pl

from lenite.ingest.dictionaries.cmu import cmudict_path


@cache
def cmudict_table() -> pl.DataFrame:
    """Columns `word` and `phones`."""
    lines = pl.Series([cmudict_path().read_text(encoding="utf-8").lower().rstrip()]).str.split("\n").explode()
    entries = lines.str.splitn(" ", 2).struct.rename_fields(["word", "phones"]).struct.unnest()
    return (
        entries.select(
            pl.col("word").str.replace(r"\(\d+\)$", ""),
            pl.col("phones").str.replace(r"#.*", "").str.strip_chars(),
        )
        .filter(~pl.col("word").str.ends_with("in'"))
        .unique(maintain_order=True)
    )
