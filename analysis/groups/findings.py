"""A comparison in plain words that claim no more than its numbers."""

from collections.abc import Sequence

import polars as pl

from lenite.analysis.groups.contrasts import LEVEL
from lenite.analysis.groups.recording_quality import quality_sentences


def summarise(comparison: pl.DataFrame, control: Sequence[str] = ()) -> str:
    """A few sentences on the result of `compare_groups` or `compare_controlled`."""
    tested = comparison.drop_nulls("p_value")
    if tested.is_empty():
        return "No rule could be tested: the notes say why."
    held = " and ".join(control)
    opening = f"With {held} held equal, " if control else ""
    correction = f"p < {LEVEL} after correcting for {len(tested)} test{'s' * (len(tested) != 1)}"
    found = tested.filter(pl.col("p_value") < LEVEL)
    if found.is_empty():
        sentences = [f"{opening}no rule shows a clear difference ({correction})."]
    else:
        sentences = [f"{opening}the rate is higher {'; '.join(_directions(found))} ({correction})."]
    sentences[0] = sentences[0][0].upper() + sentences[0][1:]
    if control:
        for row in tested.drop_nulls("explained").iter_rows(named=True):
            sentences.append(_accounting(row, held))
    if len(found) < len(tested):
        sentences.append("Where none is shown, any difference within the interval is still possible.")
    return " ".join([*sentences, *quality_sentences(tested)])


def _directions(found: pl.DataFrame) -> list[str]:
    up = pl.col("difference") > 0
    ordered = found.select(
        "rule",
        higher=pl.when(up).then("group").otherwise("versus"),
        lower=pl.when(up).then("versus").otherwise("group"),
    )
    listed = ordered.group_by("higher", "lower", maintain_order=True).agg(pl.col("rule").str.join(", "))
    return [f"for {higher} than for {lower} in {rules}" for higher, lower, rules in listed.iter_rows()]


def _accounting(row: dict[str, float], held: str) -> str:
    share = row["explained"]
    amount = "none" if share < 0.025 else "all" if share > 0.975 else f"about {round(20 * share) * 5}%"
    rest = "" if row["p_value"] < LEVEL else ", and what is left could be chance"
    gap = f"the gap between {row['group']} and {row['versus']}"
    return f"In {row['rule']}, {held} can account for {amount} of {gap}{rest}."
