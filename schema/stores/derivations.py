"""Deriving words in their contexts, and writing the derivations into a study."""

from collections import defaultdict
from typing import NamedTuple

import polars as pl

from lenite.rules import BETWEEN_PAUSES, Context, Form, RuleSet, underlying_forms, without_stress
from lenite.rules.cascade.derivation_table import tabulate
from lenite.schema.migrations import now
from lenite.schema.statements import Connection, query, registered, run_script, sql_text
from lenite.schema.stores.ids import add_surfaces


class Wanted(NamedTuple):
    """A word with the edge phones that it still lacks derivations for."""

    word_id: int
    word: str
    base_form_ids: list[int]
    bases: list[str]
    sources: list[int | None]  # None for a source of surface forms, which bypass the rules
    edges: list[list[str]]
    stored_contexts: list[list[str]] | None


class Expansion(NamedTuple):
    word_contexts: pl.DataFrame
    jobs: pl.DataFrame
    derivations: pl.DataFrame
    tags: pl.DataFrame
    too_many: pl.DataFrame


def wanted(db: Connection, rule_set_id: int, *, all_words: bool = False) -> pl.DataFrame:
    """The spoken words that lack derivations, in their contexts and between pauses; or all words."""
    script = sql_text(__package__, "wanted_contexts")
    # Polars keeps each word's forms in order for nothing, where DuckDB would sort every list.
    forms = query(db, script, rule_set_id=rule_set_id, all_words=all_words).group_by("word_id").agg(pl.all())
    words = query(db, "FROM wanted_word").join(forms, on="word_id").sort("word_id")
    return words.select("word_id", "word", "ids", "bases", "sources", "edges", "contexts")


def expand_words(rules: RuleSet, words: pl.DataFrame) -> Expansion:
    """The slow step, which needs no open study."""
    plain = words["ids"].list.len().eq(1) & words["sources"].list.first().is_not_null()
    plain &= words["contexts"].is_null() & words["edges"].list.len().eq(1)  # only between pauses
    return _expand([Wanted(*row) for row in words.filter(~plain).iter_rows()], words.filter(plain), rules)


def store_expansion(db: Connection, rule_set_id: int, expansion: Expansion) -> None:
    add_surfaces(db, expansion.derivations["phones"])
    with registered(db, **{f"new_{name}": frame for name, frame in expansion._asdict().items()}):
        run_script(db, sql_text(__package__, "store_expansion"), rule_set_id=rule_set_id, now=now())


def _expand(words: list[Wanted], plain: pl.DataFrame, rules: RuleSet) -> Expansion:
    """`plain` words have one base form and are wanted only between pauses, as most of a dictionary is."""
    word_ids, only_forms = plain["word_id"].to_list(), plain["bases"].list.first().to_list()
    word_contexts = [(word_id, "", "", "", "") for word_id in word_ids]
    jobs = [
        (w, tuple(f.split(" ")), BETWEEN_PAUSES)
        for w, f in zip(plain["word"].to_list(), only_forms, strict=True)
    ]
    job_rows = [(*ids, "", "") for ids in zip(word_ids, plain["ids"].list.first().to_list(), strict=True)]
    verbatim, verbatim_rows = [], []
    for word_id, word, base_form_ids, spelled, sources, edges, stored in words:
        forms = [tuple(phones.split(" ")) for phones in spelled]
        bases = tuple(dict.fromkeys(forms))
        contexts = defaultdict(list)
        for before, after in edges:
            contexts[rules.context(bases, before, after, word=word)].append((before, after))
        for context, pairs in contexts.items():
            word_contexts += [(word_id, *pair, *context) for pair in pairs]
            if stored and list(context) in stored:
                continue
            underlying = _underlying(word, forms, sources, rules, context)
            for base_form_id, form, source in zip(base_form_ids, forms, sources, strict=True):
                if source is None:
                    verbatim.append(" ".join(without_stress(form)))
                    verbatim_rows.append((word_id, base_form_id, *context))
                elif form in underlying[source]:
                    jobs.append((word, form, context))
                    job_rows.append((word_id, base_form_id, *context))
    table = tabulate(jobs, rules)
    job_rows += verbatim_rows
    job_of_each = pl.concat(
        [pl.Series(table.job), pl.int_range(len(jobs), len(job_rows), dtype=pl.Int32, eager=True)]
    )
    context_columns = {"context_before": pl.String, "context_after": pl.String}
    return Expansion(
        pl.DataFrame(
            word_contexts,
            {"word_id": pl.Int32, "before": pl.String, "after": pl.String, **context_columns},
            orient="row",
        ),
        pl.DataFrame(
            job_rows, {"word_id": pl.Int32, "base_form_id": pl.Int32, **context_columns}, orient="row"
        ).with_row_index("job"),
        pl.DataFrame(
            {"job": job_of_each, "phones": pl.Series(table.surface + verbatim, dtype=pl.String)}
        ).with_row_index("number"),
        pl.DataFrame(
            {
                "number": table.tag_derivation,
                "position": table.tag_rule,
                "place": table.tag_place,
                "applied": table.tag_applied,
            }
        ),
        pl.DataFrame(
            [(job, str(error)) for job, error in table.too_many.items()],
            {"job": pl.Int32, "reason": pl.String},
            orient="row",
        ),
    )


def _underlying(
    word: str, forms: list[Form], sources: list[int | None], rules: RuleSet, context: Context
) -> dict[int, tuple[Form, ...]]:
    """Each source's forms, less those that are only the rules' own output, such as "last" with no t.

    Such a form would explain a token without a site, and so pull the rule's rate down.
    """
    listed: dict[int, tuple[Form, ...]] = {}
    for form, source in zip(forms, sources, strict=True):
        if source is not None:
            listed[source] = (*listed.get(source, ()), form)
    return {source: underlying_forms(word, bases, rules, context) for source, bases in listed.items()}
