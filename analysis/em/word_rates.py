"""The training of Hazen et al. (2005, section 3.4): base forms' weights, and rules' rates word by word.

Most words are rare, so both are smoothed, and EM climbs the posterior rather than the likelihood.
"""

import logging
from typing import NamedTuple

import numpy as np
import polars as pl

from lenite.analysis.arrays import Floats, fetch_columns, offer_columns, ratio
from lenite.analysis.em.collapse import statement
from lenite.schema.statements import Connection, query

FORM_PRIOR = 0.5
"""Tokens credited to each base form before any is heard."""

WORD_PRIOR = 10.0
"""Sites at the shared rate that each word starts with."""

MOST_STEPS = 300
TOLERANCE = 1e-3

log = logging.getLogger("lenite")


class Trained(NamedTuple):
    rules: pl.DataFrame
    """Columns `rule_id`, `probability` and `sites`."""

    forms: pl.DataFrame
    """Columns `base_form_id` and `weight`, for the spoken words that have several."""

    word_rules: pl.DataFrame
    """Columns `word_id`, `rule_id` and `probability`."""


def train(db: Connection, *, base_forms: bool, per_word: bool) -> Trained:
    """Train on the collected evidence. Words' own rates come second, once there is a shared one to lean on."""
    pairs = query(db, statement("training_tables"))
    forms = fetch_columns(
        db, "SELECT base_form_id, word_id FROM base_form SEMI JOIN em_option USING (word_id) ORDER BY 1"
    )
    rule_ids, rule = np.unique(pairs["rule_id"].to_numpy(), return_inverse=True)
    word = np.unique(forms["word_id"], return_inverse=True)[1]
    rivals = np.bincount(word)[word]
    shared, weight = np.full(len(rule_ids), 0.5), 1 / rivals
    p, sites = shared[rule], np.zeros(len(rule_ids))

    def counts() -> tuple[Floats, Floats]:
        """What was taken and how often it could have been: for each word's rules, and for each base form."""
        offer_columns(db, "em_rate", parameter_id=np.arange(len(p)), p=p)
        offer_columns(db, "em_form", base_form_id=forms["base_form_id"], weight=weight)
        rows = fetch_columns(db, statement("training_step"))
        of_rules, of_forms, is_rule = np.zeros((2, len(p))), np.zeros((2, len(weight))), rows["is_rule"]
        both = np.stack([rows["taken"], rows["chances"]])
        of_rules[:, rows["id"][is_rule]] = both[:, is_rule]
        of_forms[:, np.searchsorted(forms["base_form_id"], rows["id"][~is_rule])] = both[:, ~is_rule]
        return of_rules, of_forms

    for by_word in (False, True)[: 1 + per_word]:
        for _ in range(MOST_STEPS):
            (applied, chances), (said, offered) = counts()
            before = np.concatenate([p, weight])
            if by_word:
                p = (applied + WORD_PRIOR * shared[rule]) / (chances + WORD_PRIOR)
            else:
                sites = np.bincount(rule, chances).astype(float)
                shared = np.clip(ratio(np.bincount(rule, applied).astype(float), sites, 0.5), 0, 1)
                p = shared[rule]
            if base_forms:
                weight = (said + FORM_PRIOR) / (offered + FORM_PRIOR * rivals)
                weight /= np.bincount(word, weight)[word]
            if np.abs(np.concatenate([p, weight]) - before).max(initial=0) < TOLERANCE:
                break
        else:
            log.warning("The lexicon's weights did not converge in %d steps.", MOST_STEPS)
    return Trained(
        pl.DataFrame({"rule_id": rule_ids, "probability": shared, "sites": sites}),
        pl.DataFrame({"base_form_id": forms["base_form_id"], "weight": weight}).filter(
            (rivals > 1) & base_forms
        ),
        pairs.select("word_id", "rule_id", probability=p).head(len(p) if per_word else 0),
    )
