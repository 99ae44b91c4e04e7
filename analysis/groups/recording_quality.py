"""Saying when two groups' recordings differ in quality."""

import numpy as np
import polars as pl

from lenite.analysis.intervals.model_error import as_matrices
from lenite.analysis.phrases import listed
from lenite.schema.records import IMPAIRMENTS, NOTICEABLE

_NOTE = "recordings differ in "
_UNMEASURED = "recordings not measured"
_REMEDY = "The recordings' quality was not measured, so a difference may come from the room. `lenite run` measures it."


def quality_notes(pairs: pl.DataFrame) -> pl.Series:
    """For each of `pair_groups`. It matters only where a rate rests on the model."""
    one, other = as_matrices(pairs, "impairments", np.nan)
    heard = ((pairs["basis"] == "model") | (pairs["basis_versus"] == "model")).fill_null(False)
    differing = (np.abs(one - other) >= NOTICEABLE) & heard.to_numpy()[:, None]
    named = ([IMPAIRMENTS[place] for place in np.flatnonzero(row)] for row in differing)
    notes = pl.Series([_NOTE + listed(names) if names else None for names in named], dtype=pl.String)
    unmeasured = np.isnan(one + other).any(axis=1) & (pairs["shared_error"].to_numpy() > 0)
    return notes.scatter(np.flatnonzero(unmeasured), _UNMEASURED)


def is_about_quality(note: str) -> bool:
    return note.startswith((_NOTE, _UNMEASURED))


def quality_sentences(comparison: pl.DataFrame) -> list[str]:
    """What the notes of a comparison say of the recordings. Empty if they do not differ."""
    found = comparison.select("group", "versus", ways=pl.col("note").str.extract(f"{_NOTE}([^;]+)"))
    pairs = (
        found.drop_nulls().group_by("group", "versus", maintain_order=True).agg(pl.col("ways").str.join(" "))
    )
    unknown = comparison["note"].str.contains(_UNMEASURED).any()
    closing = [_REMEDY] if unknown else []
    if pairs.is_empty():
        return closing
    said = " ".join(pairs["ways"])
    ways = listed([name for name in IMPAIRMENTS if name in said])
    whose = " and ".join(pairs.row(0)[:2]) if len(pairs) == 1 else f"{len(pairs)} pairs of groups"
    return [
        f"The recordings of {whose} differ in quality ({ways}), which can move a rate by itself.",
        "The test allows for what that could explain.",
        *closing,
    ]
