"""What was heard, as changes to the surface form that the rules come closest with."""

from functools import cache
from typing import NamedTuple

import numpy as np
import polars as pl

from lenite.analysis.matching.matches import Unmatched, match
from lenite.rules import Form, RuleSet
from lenite.rules.cascade.closest_forms import Edit, closest
from lenite.rules.cascade.derivations import corresponding_places
from lenite.rules.phones import CLOSURES, SILENCE, PhoneSet

_PLACE = ["word_id", "context_id"]
_CHANGE = pl.Struct({"place": pl.Int64, "old": pl.String, "new": pl.String})
_WEAKENED_STOPS = {(phone,) for phone in (*CLOSURES, "q")}
_COALESCED = {"en": "n", "em": "m", "el": "l", "axr": "r", "er": "r"}


class Sample(NamedTuple):
    """Tokens whose phones were not confined to the rules' forms."""

    tokens: pl.DataFrame  # speaker_id, utterance_id, word_id, word, context_id, before, after, heard
    forms: pl.DataFrame  # word_id, context_id, surface_id, phones, base, prior
    unwritten: tuple[str, ...] = ()  # the phones that their source has no label for


def with_changes(sample: Sample, rules: RuleSet) -> pl.DataFrame:
    """The tokens that are near some form, with its `phones`, its `labels` with stress, and their `changes`.

    Where forms tie, one is drawn by its probability. Always taking the plainest would load all the noise on
    the few tokens that are plain, and make it look like a rule.
    """
    heard = pl.col("heard").str.split(" ").list.filter(pl.element() != SILENCE).list.join(" ")
    tokens = sample.tokens.with_columns(heard).filter(pl.col("heard") != "").with_row_index("token")
    tokens = tokens.with_columns(heard_id=pl.col("heard").rank("dense").cast(pl.Int32))
    strings = tokens.select(*_PLACE, "heard_id", phones="heard").unique()
    forms = sample.forms.select(*_PLACE, "surface_id", "phones").unique()
    ties = (
        match(Unmatched(strings, forms), sample.unwritten, rules)
        .join(sample.forms, on=[*_PLACE, "surface_id"])
        .join(strings.rename({"phones": "heard"}), on=[*_PLACE, "heard_id"])
    )

    @cache
    def changes(phones: str, said: str) -> list[Edit]:
        found = changes_between(tuple(phones.split()), tuple(said.split()), rules.phone_set)
        return [e for e in found if not (e.expected and set(e.expected) <= set(sample.unwritten))]

    edits = [
        changes(*pair) if distance else []
        for distance, *pair in ties.select("distance", "phones", "heard").rows()
    ]
    labels = cache(lambda phones, base: with_stress(phones, base, rules.phone_set))
    ties = ties.with_columns(
        changes=pl.Series([[_as_row(edit) for edit in own] for own in edits], dtype=pl.List(_CHANGE)),
        labels=pl.Series([labels(*pair) for pair in ties.select("phones", "base").rows()], dtype=pl.String),
        # A flap is a changed t, though the rules could first have left that t unreleased.
        detours=pl.Series(
            [sum(bool(e.heard) and e.expected in _WEAKENED_STOPS for e in own) for own in edits]
        ),
    ).filter(pl.col("detours") == pl.col("detours").min().over(*_PLACE, "heard_id"))
    options = tokens.join(ties.drop("heard"), on=[*_PLACE, "heard_id"]).sort("token", "phones", "base")
    luck = np.random.default_rng(0).gumbel(size=len(options))
    drawn = options.with_columns(draw=pl.col("prior").log() + pl.Series(luck)).sort("token", "draw")
    kept = ("speaker_id", "utterance_id", "word", "before", "after", "heard", "phones", "labels", "changes")
    return drawn.unique("token", keep="last", maintain_order=True).select(kept)


def changes_between(surface: Form, heard: Form, phone_set: PhoneSet) -> list[Edit]:
    """Each with the least target that a rule would need: "tcl t" said as "tcl" is the loss of t."""
    found: list[Edit] = []
    for place, old, new in closest(heard, [surface], phone_set)[0].edits:
        if old and new and old[0] == new[0]:
            place, old, new = place + 1, old[1:], new[1:]
        elif old and new and old[-1] == new[-1]:
            old, new = old[:-1], new[:-1]
        found.append(Edit(place, old, new))
        if len(found) > 1 and (
            joined := _coalesced(*found[-2:]) or _exchanged(found[-2], found[-1], phone_set)
        ):
            found[-2:] = [joined]
    return [edit for edit in found if all(phone in phone_set.phones for phone in edit.heard)]


def _coalesced(vowel: Edit, consonant: Edit) -> Edit | None:
    """A vowel and a consonant that became one syllabic phone are one change."""
    heard = vowel.heard + consonant.heard
    adjacent = len(vowel.expected) == len(heard) == 1 and vowel.place + 1 == consonant.place
    if adjacent and consonant.expected == (_COALESCED.get(heard[0]),):
        return Edit(vowel.place, vowel.expected + consonant.expected, heard)
    return None


def _exchanged(first: Edit, second: Edit, phone_set: PhoneSet) -> Edit | None:
    """Half of a stop lost, and a consonant added in its place, are one change: "tcl t" said as "tcl s"."""
    old, new = first.expected + second.expected, first.heard + second.heard
    adjacent = len(old) == len(new) == 1 and first.place + len(first.expected) == second.place
    consonants = set(old + new).isdisjoint(phone_set.having("syllabic"))
    return Edit(first.place, old, new) if adjacent and consonants else None


def with_stress(surface: str, base: str, phone_set: PhoneSet) -> str:
    """Rules see stress that surface forms do not show. Each nucleus has that of its nucleus in the base form."""
    syllabic = phone_set.having("syllabic")
    underlying = [pair for pair in map(phone_set.split_stress, base.split()) if pair[0] in syllabic]
    nuclei = tuple(phone for phone in surface.split() if phone in syllabic)
    if underlying and len(nuclei) != len(underlying):
        underlying = [underlying[at] for at in corresponding_places(nuclei, tuple(p for p, _ in underlying))]
    stresses = (stress for _, stress in underlying)
    return " ".join(phone + next(stresses, "") if phone in syllabic else phone for phone in surface.split())


def _as_row(edit: Edit) -> dict[str, object]:
    return {"place": edit.place, "old": " ".join(edit.expected), "new": " ".join(edit.heard)}
