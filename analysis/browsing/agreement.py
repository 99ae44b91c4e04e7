"""How often a listener agreed with the model, on tokens that were drawn at random."""

import polars as pl

from lenite.analysis.browsing.scripts import rows
from lenite.schema.statements import Connection


def listener_agreement(db: Connection) -> pl.DataFrame:
    """For each rule: `sites`, `agreement`, Cohen's `kappa`, and the share applied by `model` and `listener`.

    A site counts when the most probable derivations of both variants have it.
    """
    model, listener = pl.col("model"), pl.col("listener")
    chance = model * listener + (1 - model) * (1 - listener)
    kappa = pl.when(chance < 1).then((pl.col("agreement") - chance) / (1 - chance))
    return rows(db, "agreement").select("rule", "sites", "agreement", kappa.alias("kappa"), model, listener)
