"""Matching phone strings with a rule set's surface forms, for tokens that were not aligned over them."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

import polars as pl

from lenite.rules import RuleSet
from lenite.rules.cascade.closest_forms import closest
from lenite.rules.phones import CLOSURES, SYLLABICS

ALLOPHONES = frozenset({"ax", "ix", "axr", "dx", "hv", "q", *SYLLABICS, *CLOSURES})
"""The phones that a dictionary such as CMUdict, and so many an aligner, has no label for."""

GREATEST_DISTANCE_FOR_EACH_PHONE = 0.5
DISTANCE_ALWAYS_ALLOWED = 1.9
"""Further than both of these from every form, a string is unexplained."""

MATCHES = pl.Schema(
    {
        "word_id": pl.Int32,
        "context_id": pl.Int32,
        "heard_id": pl.Int32,
        "surface_id": pl.Int32,
        "distance": pl.Float32,
        "edits": pl.String,
    }
)
_PLACE = ["word_id", "context_id"]


class Unmatched(NamedTuple):
    heard: pl.DataFrame  # word_id, context_id, heard_id, phones
    forms: pl.DataFrame  # word_id, context_id, surface_id, phones


def unwritten_phones(seen: Collection[str], style: str) -> list[str]:
    """The allophones that a source lacks. One closure, or one syllabic, shows that it has labels for all."""
    written = set(seen)
    for family in (CLOSURES, SYLLABICS):
        if written.intersection(family):
            written.update(family)
    if style.startswith("TIMIT") and written.issuperset(CLOSURES):
        return []
    return sorted(ALLOPHONES - written)


def match(unmatched: Unmatched, unwritten: Collection[str], rules: RuleSet) -> pl.DataFrame:
    """Every closest form of each string. Forms that tie leave open the sites at which they differ."""
    forms = _as_written(unmatched.forms, unwritten)
    exact = unmatched.heard.join(forms, on=[*_PLACE, "phones"]).with_columns(distance=0.0, edits=pl.lit(""))
    rest = unmatched.heard.join(exact, on=[*_PLACE, "heard_id"], how="anti")
    options = forms.group_by(_PLACE).agg("surface_id", forms="phones")
    near = pl.DataFrame(list(_nearest(rest.join(options, on=_PLACE), rules)), MATCHES, orient="row")
    return pl.concat([exact.select(MATCHES.names()).cast(MATCHES), near]).sort(MATCHES.names())


def _as_written(forms: pl.DataFrame, unwritten: Collection[str]) -> pl.DataFrame:
    """The forms as the source would spell them."""
    stand_ins = {"ax": "ah", "axr": "er", "ix": "ih" if "ax" in unwritten else "ax"}
    reduced = [phone for phone in stand_ins if phone in unwritten]
    spelling = pl.col("phones")
    if "tcl" in unwritten:
        spelling = spelling.str.replace_all(
            r"\b(?:[td]cl (ch|jh)|bcl (b)|dcl (d)|gcl (g)|pcl (p)|tcl (t)|kcl (k))\b", "$1$2$3$4$5$6$7"
        )
        spelling = spelling.str.replace_all(r"cl\b", "")
    for phone in reduced:
        spelling = spelling.str.replace_all(rf"\b{phone}\b", stand_ins[phone])
    hidden = pl.col("phones").str.count_matches(rf"\b(?:{'|'.join(reduced)})\b") if reduced else pl.lit(0)
    spelled = forms.unique("surface_id").select("surface_id", phones=spelling, hidden=hidden)
    # A reduction that the source cannot write is taken to have happened. Otherwise nobody could tell whether
    # "b ah t er" had a site for a rule that needs a reduced vowel, and the rate would rest on a guess.
    return (
        forms.drop("phones")
        .join(spelled, on="surface_id")
        .filter(pl.col("hidden") == pl.col("hidden").max().over(*_PLACE, "phones"))
        .drop("hidden")
    )


def _nearest(strings: pl.DataFrame, rules: RuleSet) -> Iterator[tuple[int, int, int, int | None, float, str]]:
    for word_id, context_id, heard_id, heard, surface_ids, spellings in strings.iter_rows():
        spelled_so = defaultdict(list)
        for surface_id, spelling in sorted(
            zip(surface_ids, spellings, strict=True), key=lambda pair: pair[1]
        ):
            spelled_so[tuple(spelling.split())].append(surface_id)
        matches = closest(tuple(heard.split()), spelled_so, rules.phone_set)
        length = max(sum(phone not in CLOSURES for phone in found.surface) for found in matches)
        if matches[0].distance > max(DISTANCE_ALWAYS_ALLOWED, GREATEST_DISTANCE_FOR_EACH_PHONE * length):
            yield (
                word_id,
                context_id,
                heard_id,
                None,
                matches[0].distance,
                ", ".join(map(str, matches[0].edits)),
            )
            continue
        for found in matches:
            edits = ", ".join(map(str, found.edits))
            for surface_id in spelled_so[found.surface]:
                yield word_id, context_id, heard_id, surface_id, found.distance, edits
