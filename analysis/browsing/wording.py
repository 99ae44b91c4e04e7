"""One rule's part of a comparison, in plain words that claim no more than its numbers."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from lenite.analysis.contrasts import LEVEL

MOST_PAIRS = 3


def describe_rule(comparison: pl.DataFrame, rule: str, control: Sequence[str] = ()) -> str:
    """`comparison` has all the rules, as from `compare_groups`, since its p-values are corrected for them all."""
    pairs = comparison.filter(rule=rule)
    tested = pairs.drop_nulls("p_value").sort("p_value", maintain_order=True)
    notes = "; ".join(pairs["note"].drop_nulls().str.split("; ").explode().unique(maintain_order=True))
    if tested.is_empty():
        return f"The groups cannot be compared on {rule}: {notes or 'no sites'}."
    held = f"With {' and '.join(control)} held equal, " if control else ""
    sentences = [held + _sentence(pair) for pair in tested.head(MOST_PAIRS).iter_rows(named=True)]
    if len(tested) > MOST_PAIRS:
        sentences.append(f"These are the clearest {MOST_PAIRS} of {len(tested)} pairs.")
    tests = comparison["p_value"].count()
    corrected = f"The p-value allows for {tests} tests. " if tests > 1 else ""
    return (
        ("\n" if len(sentences) > 1 else " ")
        .join([*sentences, corrected + (f"Note: {notes}." if notes else "")])
        .strip()
    )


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
