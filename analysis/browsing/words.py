"""A word's base forms, derivations and surface forms."""

from typing import NamedTuple

import polars as pl

from lenite.analysis.browsing.scripts import rows
from lenite.rules import Context, Derivation, expand, underlying_forms, without_stress
from lenite.rules.fst.transducers import probability_of
from lenite.schema.statements import Connection, query
from lenite.schema.stores.rule_sets import rules_in_use

_DERIVATIONS = {
    **dict.fromkeys(("source", "base", "surface", "tags"), pl.String),
    **dict.fromkeys(("probability", "tokens"), pl.Float64),
    **dict.fromkeys(("before", "after"), pl.String),
}


class WordView(NamedTuple):
    base_forms: pl.DataFrame
    derivations: pl.DataFrame
    """As in the view `derivations`. A word that nobody said has those between pauses."""
    contexts: list[tuple[Context, int]]
    """With the number of tokens in each, the commonest first."""
    heard: pl.DataFrame
    """Each `surface` with its `tokens` in all contexts, and its `share` of them."""
    rule: str | None
    """The rule with the most sites in the word as it was spoken."""


def matching_words(db: Connection, typed: str) -> pl.DataFrame:
    """The word itself, then those that begin so, the most spoken first."""
    return rows(db, "matching_words", typed=typed.strip().lower().replace("’", "'"), most=200)


def word_view(db: Connection, word: str) -> WordView:
    base_forms = rows(db, "base_forms", word=word)
    derivations = query(db, "SELECT * EXCLUDE (word) FROM derivations WHERE word = $word", word=word)
    if derivations.is_empty():
        derivations = _derived_now(db, word, base_forms)
    spoken = {Context(*edges): tokens for *edges, tokens in rows(db, "word_contexts", word=word).rows()}
    heard = (
        derivations.group_by("surface")
        .agg(pl.col("tokens").sum())
        .filter(pl.col("tokens") >= 0.005)
        .with_columns(share=pl.col("tokens") / pl.col("tokens").sum())
        .sort("tokens", "surface", descending=[True, False])
    )
    return WordView(
        base_forms.drop("weight"),
        derivations.sort("probability", "surface", "tags", descending=[True, False, False]),
        list({**spoken, Context("", ""): spoken.get(Context("", ""), 0)}.items()),
        heard,
        _busiest_rule(derivations),
    )


def surface_probabilities(derivations: pl.DataFrame) -> dict[str, float]:
    """Of one context's derivations. With no estimate they are all alike."""
    summed = derivations.group_by("surface", maintain_order=True).agg(
        pl.col("probability").fill_null(1 / max(len(derivations), 1)).sum()
    )
    return dict(summed.sort("probability", descending=True, maintain_order=True).rows())


def _busiest_rule(derivations: pl.DataFrame) -> str | None:
    tags = derivations.filter(pl.col("tokens") > 0, pl.col("tags") != "").with_columns(
        pl.col("tags").str.split(" ")
    )
    sites = (
        tags.explode("tags").group_by(rule=pl.col("tags").str.slice(1)).agg(pl.col("tokens").sum().round(6))
    )
    return sites.sort("tokens", "rule", descending=[True, False])["rule"][0] if len(sites) else None


def _derived_now(db: Connection, word: str, base_forms: pl.DataFrame) -> pl.DataFrame:
    if not (in_use := rules_in_use(db)):
        return pl.DataFrame(schema=_DERIVATIONS)
    rates = dict(
        db.execute("SELECT rule, probability FROM rule_rates WHERE probability IS NOT NULL").fetchall()
    )
    found = []
    for source, kind, phones, weight in base_forms.select("source", "kind", "base", "weight").rows():
        base = tuple(phones.split(" "))
        listed = tuple(tuple(form.split(" ")) for form in base_forms.filter(source=source)["base"])
        if kind == "surface":
            derivations = [Derivation(without_stress(base), ())]
        else:
            underlying = base in underlying_forms(word, listed, in_use.rules)
            derivations = expand(word, base, in_use.rules) if underlying else []
        for surface, tags in derivations:
            prior = weight * probability_of(((tag.rule, tag.applied) for tag in tags), rates)
            found.append((source, phones, " ".join(surface), " ".join(map(str, tags)), prior, 0, "", ""))
    share = pl.col("probability") / pl.col("probability").sum()
    return pl.DataFrame(found, _DERIVATIONS, orient="row").with_columns(pl.when(bool(rates)).then(share))
