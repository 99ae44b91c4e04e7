"""Counts of the places where a change could have happened, and of those where it did."""

from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from lenite.analysis.arrays import Integers
from lenite.analysis.discovery.contexts import Axis, Condition, beyond_edge, context_choices, distinct_choices
from lenite.rules import RuleSet

_SETTING = ["old", "stress", "left", "right"]
_STRESSES = (Condition("0", frozenset("0"), 2.5), Condition("12", frozenset("12"), 2.5))


class Change(NamedTuple):
    """Phones separated by spaces. Either side may be empty."""

    old: str
    new: str


class Tally(NamedTuple):
    """A setting is a target with its stress and its two neighbours. A unit is what is left out: a speaker."""

    settings: dict[str, Integers]  # those of each target
    axes: tuple[Axis, Axis, Axis]  # stress, left and right
    sites: csr_array  # settings by units
    changed: dict[Change, csr_array]  # its target's settings by units
    background: dict[Change, float]
    instances: pl.DataFrame  # old, new, setting, speaker_id, word, phones, heard


def tally(tokens: pl.DataFrame, rules: RuleSet) -> Tally:
    """`tokens` is from `with_changes`, with a column `unit` that numbers the units from 0."""
    tokens = tokens.with_row_index("token")
    changes = tokens.filter(pl.col("changes").list.len() > 0).explode("changes").unnest("changes")
    places = _places(tokens, rules)
    settings = places.select(_SETTING).unique().sort(_SETTING).with_row_index("setting")
    places = places.join(settings, on=_SETTING).select("token", "unit", "place", "old", "setting")
    instances = changes.join(places.drop("unit"), on=["token", "place", "old"])
    instances = instances.unique(["token", "place", "old", "new"]).sort("token", "place", "old", "new")
    shape = len(settings), tokens["unit"].n_unique()

    def counts(frame: pl.DataFrame) -> csr_array:
        return csr_array(
            (np.ones(len(frame)), (frame["setting"].to_numpy(), frame["unit"].to_numpy())), shape=shape
        )

    of_target = {old: np.array(own) for old, own in settings.group_by("old").agg("setting").iter_rows()}
    sites = counts(places)
    groups = instances.partition_by("old", "new", as_dict=True)
    changed = {Change(*key): counts(own)[of_target[key[0]]] for key, own in groups.items()}
    labels = {name: settings[name].unique().sort().to_list() for name in _SETTING[1:]}
    stress, left, right = (
        Axis(choices, settings[name].rank("dense").to_numpy().astype(np.int64) - 1)
        for name, choices in (
            ("stress", distinct_choices(_STRESSES, labels["stress"])),
            ("left", context_choices(rules, "left", labels["left"])),
            ("right", context_choices(rules, "right", labels["right"])),
        )
    )
    background = _background(dict(places["old"].value_counts().rows()), changed, rules)
    return Tally(of_target, (stress, left, right), sites, changed, background, instances)


def _places(tokens: pl.DataFrame, rules: RuleSet) -> pl.DataFrame:
    """Every gap and every phone, and every two phones that were ever changed together."""
    edges = {
        label: beyond_edge(label, rules.phone_set)
        for side in ("before", "after")
        for label in tokens[side].unique()
    }
    before, after = (pl.col(side).replace_strict(edges) for side in ("before", "after"))
    line = (
        tokens.select(
            "token", "unit", label=pl.concat_str(before, "labels", after, separator=" ").str.split(" ")
        )
        .with_columns(
            place=pl.int_ranges(-1, pl.col("label").list.len() - 1), size=pl.col("label").list.len() - 2
        )
        .explode("label", "place")
    )
    parts = {label: rules.phone_set.split_stress(label) for label in line["label"].unique()}
    phone, stress = (
        pl.col("label").replace_strict({k: v[part] for k, v in parts.items()}) for part in (0, 1)
    )
    targets = (pl.lit(""), phone, phone + " " + phone.shift(-1))
    gaps, phones, pairs = (
        line.with_columns(
            old=target,
            stress=stress if length else pl.lit(""),
            left=pl.col("label").shift(1),
            right=pl.col("label").shift(-length),
        ).filter(pl.col("place").is_between(0, pl.col("size") - length))
        for length, target in enumerate(targets)
    )
    changed = tokens["changes"].explode().struct.field("old").drop_nulls().unique().to_list()
    return pl.concat([gaps, phones, pairs.filter(pl.col("old").is_in(changed))])


def _background(
    sites: dict[str, int], changed: dict[Change, csr_array], rules: RuleSet
) -> dict[Change, float]:
    """How often any gap, any nucleus or any consonant became that output. Noise does no better than this."""

    def kind(old: str) -> str:
        return (
            "gap"
            if not old
            else "nucleus"
            if old.split()[0] in rules.phone_set.having("syllabic")
            else "consonant"
        )

    places = dict.fromkeys(map(kind, sites), 0)
    for old, count in sites.items():
        places[kind(old)] += count if " " not in old else 0
    outputs = {(kind(old), new): 0.0 for old, new in changed}
    for (old, new), counts in changed.items():
        outputs[kind(old), new] += counts.sum()
    return {c: outputs[kind(c.old), c.new] / (places[kind(c.old)] + 1) for c in changed}
