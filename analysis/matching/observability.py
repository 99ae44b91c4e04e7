"""Which rules a way of aligning can show. A rule that it cannot must not be reported as never applying."""

from collections.abc import Collection
from typing import NamedTuple

from lenite.rules import RuleSet
from lenite.schema.statements import Connection, query, sql_text

LEAST_SHARE_OFFERED = 0.9
"""Of a rule's sites, those at which our own aligner had both variants to choose from."""

LEAST_SHARE_SETTLED = 0.2
"""Of a rule's sites, those at which the labels tell the two outcomes apart."""

LEAST_SHARE_VARYING = 0.25
"""In a source that copies a dictionary: of the settled sites, those in words heard both ways."""

COPYING = 0.9
"""The share of tokens in a dictionary's own forms at which a source is taken to copy it."""

LEAST_FREQUENT_TOKENS = 200
NOVELTY_OF_A_DICTIONARY = 0.01
"""Transcribers keep writing new forms of frequent words. An aligner soon runs out of them."""

_BY_HAND = ("TIMIT", "Buckeye")


class Run(NamedTuple):
    alignment_run_id: int
    aligned_with: int | None  # the rule set whose variants our aligner was offered
    style: str
    offered: list[str] | None  # the rules named in TextGrids that lenite exported
    unwritten_before: list[str] | None


class Verdict(NamedTuple):
    reasons: dict[str, str]  # for each rule that cannot be observed
    caution: str | None = None


def judge(db: Connection, run: Run, rule_set_id: int, rules: RuleSet, unwritten: Collection[str]) -> Verdict:
    """The run's tokens must have been matched."""
    ids = {"rule_set_id": rule_set_id, "alignment_run_id": run.alignment_run_id}
    if run.aligned_with is not None:
        shares = query(db, sql_text(__package__, "offered_sites"), aligned_with=run.aligned_with, **ids)
        reason = "the speech was aligned with other rules, which did not offer its variants"
        return Verdict({rule: reason for rule, share in shares.iter_rows() if share < LEAST_SHARE_OFFERED})
    caution, copies = (None, False) if run.offered else _caution(db, run)
    reasons = {}
    for rule in rules.rules:
        if run.offered and rule.name not in run.offered:
            reasons[rule.name] = "the TextGrids' tier of rules never names it"
        elif not run.offered and (lacking := sorted(rule.outputs.intersection(unwritten))):
            reasons[rule.name] = f"the source has no label for {' or '.join(lacking)}"
    for name, sites, settled, applied, varying in query(
        db, sql_text(__package__, "settled_sites"), **ids
    ).rows():
        if name in reasons or run.offered:
            continue
        if settled < LEAST_SHARE_SETTLED * sites:
            reasons[name] = "the source's labels are the same whether or not it applies"
        elif copies and varying < LEAST_SHARE_VARYING * settled:
            reasons[name] = "the source's dictionary did not offer its variants"
        elif not applied and not run.style.startswith(_BY_HAND):
            reasons[name] = "the source never shows it applied, and may have no way to"
    optional = [rule.name for rule in rules.rules if not rule.obligatory]
    return Verdict({name: reasons[name] for name in optional if name in reasons}, caution)


def _caution(db: Connection, run: Run) -> tuple[str | None, bool]:
    """What to tell the user, and whether the source as a whole copies a dictionary."""
    script = sql_text(__package__, "copied_forms")
    copied, frequent, novel, copying_speakers, free_speakers = query(
        db, script, alignment_run_id=run.alignment_run_id
    ).row(0)
    consequence = (
        "so its rates would describe that dictionary. `lenite ingest --realign` listens to the audio."
    )
    if copying_speakers and free_speakers:
        mixture = (
            f"{copying_speakers} of its speakers have only dictionary forms and {free_speakers} have others."
        )
        return f"{mixture} If they were aligned in different ways, ingest them from separate folders.", True
    if copied is not None and copied >= COPYING:
        return f"{copied:.0%} of its tokens only copy a dictionary's forms, {consequence}", True
    if frequent >= LEAST_FREQUENT_TOKENS and novel < NOVELTY_OF_A_DICTIONARY * frequent:
        return f"Its words have a few fixed forms, as if copied from a dictionary, {consequence}", True
    return None, False
