"""Rule sets side by side, by how well each predicts the speakers that it was not fitted to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.special import stdtrit

from lenite.analysis.arrays import offer_columns
from lenite.analysis.em.cells import arrange_cells
from lenite.analysis.em.collapse import collect_evidence
from lenite.analysis.em.fit import run_em
from lenite.analysis.em.pseudo_sites import pseudo_sites_for
from lenite.analysis.em.step import variant_priors
from lenite.schema.errors import StudyError
from lenite.schema.statements import Connection, query, scalar, sql_text

FOLDS = 5


class HeldOut(NamedTuple):
    name: str
    optional_rules: int
    surface_forms: int
    words: int
    offered: bool
    """Whether any token was aligned over this set's own variants."""

    speakers: pl.DataFrame
    """Columns `speaker_id`, `tokens`, `covered` and `log_likelihood`."""


def hold_out(db: Connection, rule_set_id: int) -> HeldOut:
    """Cross-validate over speakers, on hard evidence: every set must predict the same strings."""
    heard = collect_evidence(db, rule_set_id, "hard")
    surface_forms, words = query(db, sql_text(__package__, "held_out"), rule_set_id=rule_set_id).row(0)
    speakers = query(
        db, "SELECT speaker_id AS key FROM speaker SEMI JOIN em_heard USING (speaker_id) ORDER BY name"
    )
    if len(speakers) < 2:
        raise StudyError(
            "Rule sets are compared on speakers left out, so the study needs two speakers or more."
        )
    scores = []
    for fold in range(min(FOLDS, len(speakers))):
        training = speakers.filter(pl.int_range(pl.len()) % FOLDS != fold).with_columns(
            code=pl.lit(0, pl.Int64)
        )
        offer_columns(db, "em_training", speaker_id=training["key"].to_numpy())
        cells = arrange_cells(heard, training)
        counts = run_em(cells, pseudo_sites_for(db, cells, ())).counts
        prior = variant_priors(db, cells, (counts.applied + 0.5) / (counts.sites + 1))
        offer_columns(db, "em_variant_prior", variant_id=np.arange(len(prior)), prior=prior)
        scores.append(query(db, sql_text(__package__, "held_out_scores")))
    return HeldOut(
        scalar(db, "SELECT name FROM rule_set WHERE rule_set_id = ?", rule_set_id),
        scalar(db, "SELECT count(*) FROM rule WHERE rule_set_id = ? AND NOT obligatory", rule_set_id),
        surface_forms,
        words,
        scalar(db, "SELECT bool_or(offered) FROM em_word"),
        pl.concat(scores).sort("speaker_id"),
    )


def side_by_side(sets: Sequence[HeldOut]) -> pl.DataFrame:
    """Each set's `difference` is from the first, with a jackknife interval over speakers."""
    rows = []
    for held in sets:
        paired = held.speakers.join(sets[0].speakers, on="speaker_id")
        tokens = paired["tokens"].to_numpy()
        gain = (paired["log_likelihood"] - paired["log_likelihood_right"]).to_numpy()
        difference = gain.sum() / tokens.sum()
        error = np.sqrt((len(tokens) - 1) * ((gain.sum() - gain) / (tokens.sum() - tokens)).var())
        margin = stdtrit(max(tokens.sum() ** 2 / (tokens**2).sum() - 1, 1), 0.975) * error
        against = {"difference": difference, "low": difference - margin, "high": difference + margin}
        totals = held.speakers.sum().row(0, named=True)
        rows.append(
            {
                "rules": held.name,
                "optional_rules": held.optional_rules,
                "surface_forms": held.surface_forms,
                "forms_per_word": held.surface_forms / max(held.words, 1),
                "coverage": totals["covered"] / totals["tokens"],
                "log_likelihood": totals["log_likelihood"] / totals["tokens"],
                **(dict.fromkeys(against) if held is sets[0] else against),
                "note": "favoured: the speech was aligned over its variants" if held.offered else None,
            }
        )
    return pl.DataFrame(rows, schema_overrides={**dict.fromkeys(against, pl.Float64), "note": pl.String})
