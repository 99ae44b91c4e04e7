"""Where rules that someone has just typed would apply in the study's speech."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import polars as pl

from lenite.analysis.browsing.scripts import rows
from lenite.rules import (
    Context,
    Form,
    RuleError,
    RuleSet,
    builtin_names,
    builtin_rules,
    parse_rules,
    underlying_forms,
)
from lenite.rules.cascade.derivation_table import tabulate
from lenite.rules.fst.transducers import UNKNOWN_RATE
from lenite.schema.statements import Connection
from lenite.schema.stores.rule_sets import rules_in_use

MOST_SETTINGS = 40_000
"""Words with their neighbours' edge phones. Past this many, the tokens are sampled."""
TYPED = "your rules"
_IN_USE = "the study's rules"


class Speech(NamedTuple):
    """What a trial needs of a study, so that it can run with the file closed."""

    rules: RuleSet
    rates: dict[str, float]
    words: pl.DataFrame
    """Each `word` with its `bases`, and the `phones` of its surface forms."""
    edges: pl.DataFrame
    """Each word's `tokens` between the edge phones `before` and `after`."""
    corpora: list[str]
    """The folders that lenite aligned itself."""


class Trial(NamedTuple):
    names: list[str]
    """The new optional rules."""
    words: pl.DataFrame
    """Columns rule, word, base, tokens and sites: the number expected at the present rates of the other rules."""
    sampled: bool
    file: str
    """The whole rule set, ready to save."""


def speech_for_trials(db: Connection) -> Speech | None:
    if not (in_use := rules_in_use(db)):
        return None
    rates = db.execute("SELECT rule, probability FROM rule_rates WHERE probability IS NOT NULL").fetchall()
    corpora = rows(db, "aligned_corpora")["path"].to_list()
    return Speech(in_use.rules, dict(rates), rows(db, "trial_words"), rows(db, "trial_edges"), corpora)


def try_rules(speech: Speech, typed: str) -> Trial:
    """The typed rules come after the study's, and see what those have written. Raises RuleError."""
    rules = _extended(speech.rules, typed)
    old = {rule.name for rule in speech.rules.rules}
    new = {index: r.name for index, r in enumerate(rules.rules) if r.name not in old and not r.obligatory}
    name = speech.rules.name
    built_in = name in builtin_names() and builtin_rules(name) == speech.rules
    start = f"include {name}\n" if built_in else speech.rules.text
    spoken = speech.edges.join(
        speech.words.filter(_may_match(rules, old)), on="word_id", maintain_order="left"
    )
    if sampled := len(spoken) > MOST_SETTINGS:
        share = MOST_SETTINGS / len(spoken) / 2
        drawn = np.random.default_rng(0).binomial(spoken["tokens"].to_numpy(), share)
        spoken = spoken.with_columns(tokens=drawn / share).filter(pl.col("tokens") > 0)
    words = _sites(spoken, speech.rates, rules, new)
    return Trial(list(new.values()), words, sampled, f"{start}\n{typed.strip()}\n")


def _may_match(rules: RuleSet, old: set[str]) -> pl.Expr:
    """Deriving is slow, and a rule that comes last can only change phones that the others have left."""
    new = [rule for rule in rules.rules if rule.name not in old]
    if rules.mode != "cascade" or any(rule.reductions for rule in new):
        return pl.lit(True)
    targets = [
        pl.all_horizontal(
            True,
            *(
                pl.any_horizontal(pl.col("phones").list.contains(m.phone) for m in slot)
                for slot in clause.target
            ),
        )
        for rule in new
        for clause in rule.clauses
    ]
    return pl.any_horizontal(False, *targets).fill_null(True)


def _extended(rules: RuleSet, typed: str) -> RuleSet:
    texts = {_IN_USE: rules.text, TYPED: typed}

    def include(name: str, origin: str) -> tuple[str, str]:
        if origin in texts:
            raise RuleError("the lab reads no files. Paste that file's rules here.")
        return texts[name], name

    return parse_rules(f'include "{_IN_USE}"\ninclude "{TYPED}"', "lab", includer=include)


def _sites(
    spoken: pl.DataFrame, rates: dict[str, float], rules: RuleSet, new: dict[int, str]
) -> pl.DataFrame:
    counts: dict[tuple[str, tuple[Form, ...], Context], float] = defaultdict(float)
    for word, spelled, before, after, tokens in (
        spoken.select("word", "bases", "before", "after", "tokens").iter_rows() if new else ()
    ):
        bases = tuple(tuple(phones.split(" ")) for phones in spelled)
        counts[word, bases, rules.context(bases, before, after, word=word)] += tokens
    jobs, shares = [], []
    for (word, bases, context), tokens in counts.items():
        kept = underlying_forms(word, bases, rules, context)
        jobs += [(word, base, context) for base in kept]
        shares += [tokens / len(kept)] * len(kept)
    table = tabulate(jobs, rules)
    rate = np.array([rates.get(rule.name, UNKNOWN_RATE) for rule in rules.rules])[table.tag_rule]
    chance = np.ones(len(table.job))
    np.multiply.at(chance, table.tag_derivation, np.where(table.tag_applied, rate, 1 - rate))
    ours = np.isin(table.tag_rule, list(new))
    derivation = table.tag_derivation[ours]
    found = pl.DataFrame(
        {"rule": table.tag_rule[ours], "job": table.job[derivation], "sites": chance[derivation]}
    )
    described = pl.DataFrame(
        [(word, " ".join(base), share) for (word, base, _), share in zip(jobs, shares, strict=True)],
        {"word": pl.String, "base": pl.String, "tokens": pl.Float64},
        orient="row",
    ).with_row_index("job")
    totals = spoken.group_by("word").agg(pl.col("tokens").sum().round().cast(pl.Int64))
    return (
        found.join(described.cast({"job": found["job"].dtype}), on="job", maintain_order="left")
        .group_by(pl.col("rule").replace_strict(new, return_dtype=pl.String), "word")
        .agg(pl.col("base").first(), sites=(pl.col("sites") * pl.col("tokens")).sum())
        .join(totals, on="word")
        .sort("sites", "word", descending=[True, False])
        .select("rule", "word", "base", "tokens", "sites")
    )
