"""The ear's error in soft EM. Where sound is unclear, scores that lean a little would carry a rate to 0 or 1.

So each rate has a Beta prior, as heavy as the sound is unclear, and a little heavier for the slips of an ear that is
sure. Tokens with no rivals, such as a listener's or an ingested one, bring none.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from lenite.analysis.arrays import Floats, Integers
from lenite.analysis.em.cells import Cells
from lenite.analysis.em.step import Counts
from lenite.analysis.intervals.information import Moments, clarity
from lenite.schema.records import Validation, pseudo_sites
from lenite.schema.statements import Connection


class PseudoSites(NamedTuple):
    """For each parameter."""

    applied: Floats
    sites: Floats
    error: Floats
    """The standard error that leaning scores still give its rate."""

    def with_counts(self, counts: Counts, p: Floats, owner: Integers) -> Counts:
        p = p.clip(1e-12, 1 - 1e-12)
        log_prior = self.applied * np.log(p) + (self.sites - self.applied) * np.log1p(-p)
        return Counts(
            counts.applied + self.applied,
            counts.sites + self.sites,
            counts.log_likelihood + np.bincount(owner, log_prior, len(counts.tokens)),
            counts.tokens,
        )

    def without(self, counts: Counts) -> Counts:
        return counts._replace(applied=counts.applied - self.applied, sites=counts.sites - self.sites)

    def with_moments(self, found: Moments, p: Floats) -> Moments:
        return Moments(found.missing, found.scores + self.applied - self.sites * p, found.sites + self.sites)


def pseudo_sites_for(
    db: Connection, cells: Cells, validations: Sequence[Validation], clear: Floats | None = None
) -> PseudoSites:
    """`validations` are those of the models that scored the tokens. `clear` is their `clarity`, if that is known."""
    if not validations or not cells.candidates.any():
        return PseudoSites(*np.zeros((3, len(cells.owner))))
    heard, unheard, scored = clarity(cells) if clear is None else clear
    lean = max(each.miscalibration for each in validations)
    sites = pseudo_sites(lean, heard, unheard) + max(each.slips for each in validations) * scored
    rates = {
        rule_id: np.mean([each.of_rule(name, notation).rate for each in validations])
        for rule_id, name, notation in db.execute("SELECT rule_id, name, notation FROM rule").fetchall()
    }
    centre = cells.parameters["rule_id"].replace_strict(rates, return_dtype=pl.Float64).to_numpy()
    return PseudoSites(sites * centre, sites, _lean_error(lean, heard, unheard))


def _lean_error(miscalibration: float, heard: Floats, unheard: Floats) -> Floats:
    """The standard error that leaning scores give a rate. Where nothing is heard, it is that of a blind guess."""
    lean = miscalibration * unheard
    return lean / np.sqrt(16 * heard**2 + 12 * lean**2 + 1e-24)
