"""Which groups a comparison sets side by side, and the correction for making many."""

from itertools import combinations

import numpy as np
import polars as pl

from lenite.analysis.notes import joined_notes
from lenite.schema.errors import StudyError

MOST_GROUPS_PAIRED = 6
LEVEL = 0.05


def pair_groups(groups: pl.DataFrame, attribute: str, versus: str | None) -> pl.DataFrame:
    """Each rule's row of `rates` for a `group`, beside its row for the group `versus`, whose columns end _versus."""
    groups = groups.rename({attribute: "group"}).drop_nulls("group")
    labels = groups.sort("code")["group"].unique(maintain_order=True).to_list()
    if len(labels) < 2:
        found = f'only "{labels[0]}"' if labels else "no value"
        raise StudyError(f"There is nothing to compare: the counted tokens have {found} for {attribute}.")
    if versus is not None:
        named = [label for label in labels if label == versus] or [
            x for x in labels if x.casefold() == versus.casefold()
        ]
        if not named:
            raise StudyError(f'No group of {attribute} is "{versus}". They are: {", ".join(labels[:40])}.')
        pairs = [(named[0], label) for label in labels if label != named[0]]
    elif len(labels) > MOST_GROUPS_PAIRED:
        largest = groups.sort("speakers", "sites", descending=True)["group"].unique(maintain_order=True)
        raise StudyError(
            f"{attribute} has {len(labels)} groups, too many to compare in pairs. "
            f'Hold the others against one, as with --versus "{largest[0]}", or keep a few, as with '
            f'--where "{attribute}={largest[0]}" --where "{attribute}={largest[1]}".'
        )
    else:
        pairs = list(combinations(labels, 2))
    return (
        pl.DataFrame(pairs, schema={"versus": pl.String, "group": pl.String}, orient="row")
        .join(groups, on="group")
        .join(groups, left_on=["rule", "versus"], right_on=["rule", "group"], suffix="_versus")
        .sort(pl.col("rule_id").abs(), "code_versus", "code")
        .with_columns(
            note=pl.concat_list(pl.col("note", "note_versus").fill_null("").str.split("; "))
            .list.unique(maintain_order=True)
            .list.filter(pl.element() != "")
            .list.join("; ")
            .pipe(joined_notes)
        )
    )


def holm(p_values: pl.Series) -> pl.Series:
    """Holm's correction over the tests that could be made."""
    p = p_values.cast(pl.Float64).to_numpy()
    order = np.argsort(p)[: np.isfinite(p).sum()]
    corrected = np.full(len(p), np.nan)
    corrected[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)), 1)
    return pl.Series(corrected, nan_to_null=True)
