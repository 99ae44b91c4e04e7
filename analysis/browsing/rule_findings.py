"""One rule's part of a comparison, in plain words that claim no more than its numbers."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from lenite.analysis.groups.contrasts import LEVEL
from lenite.analysis.groups.recording_quality import is_about_quality, quality_sentences

MOST_PAIRS = 3


def describe_rule(comparison: pl.DataFrame, rule: str, control: Sequence[str] = ()) -> str:
    """`comparison` has all the rules, as from `compare_groups`, since its p-values are corrected for them all."""
    pairs = comparison.filter(rule=rule)
    tested = pairs.drop_nulls("p_value").sort("p_value", maintain_order=True)
    if tested.is_empty():
        return f"The groups cannot be compared on {rule}: {_notes(pairs) or 'no sites'}."
    told = tested if len(tested) <= MOST_PAIRS else tested.filter(pl.col("p_value") < LEVEL)
    sentences = [_sentence(pair) for pair in told.head(MOST_PAIRS).iter_rows(named=True)]
    held = f"With {' and '.join(control)} held equal, " if control else ""
    sentences, closing = [held + sentence for sentence in sentences], []
    if len(tested) > MOST_PAIRS:
        closing.append(
            f"{held}{rule} shows a clear difference in {len(told) or 'none'} of the {len(tested)} pairs tested."
        )
    if (tests := comparison["p_value"].count()) > 1:
        closing.append(f"The p-value, unlike the interval, allows for {tests} tests.")
    closing += quality_sentences(tested)
    if notes := _notes(told.head(MOST_PAIRS) if len(told) else tested):
        closing.append(f"Note: {notes}.")
    return ("\n" if len(sentences) > 1 else " ").join([*sentences, " ".join(closing)]).strip()


def _notes(pairs: pl.DataFrame) -> str:
    parts = (part for note in pairs["note"].drop_nulls() for part in note.split("; "))
    return "; ".join(part for part in dict.fromkeys(parts) if not is_about_quality(part))


def _sentence(pair: dict[str, Any]) -> str:
    p = "p < 0.001" if pair["p_value"] < 0.001 else f"p = {pair['p_value']:.2g}"
    if pair["p_value"] >= LEVEL:
        return (
            f"{pair['rule']} shows no clear difference: {pair['group']} minus {pair['versus']} is "
            f"{pair['difference']:+.2f} (95% interval {pair['low']:+.2f} to {pair['high']:+.2f}, {p})."
        )
    higher, lower, low, high = pair["group"], pair["versus"], pair["low"], pair["high"]
    if pair["difference"] < 0:
        higher, lower, low, high = lower, higher, -high, -low
    return (
        f"{pair['rule']} applies more often for {higher} than for {lower}, by {abs(pair['difference']):.2f} "
        f"(95% interval {low:.2f} to {high:.2f}, {p})."
    )
