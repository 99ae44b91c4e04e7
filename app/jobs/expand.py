"""Writing derivations into a study."""

import polars as pl

from lenite.methods.base import PathLike
from lenite.jobs.steps.base_forms import Preparing
from lenite.schema.statements import query, sql_text


class Expanding(Preparing):
    def expand(self, *, rules: PathLike | None = None, all: bool = False) -> pl.DataFrame:
        """Store the derivations of the spoken words, or with `all` of every word between pauses.

        Returns, for each source, its words and base forms, and how many forms were derived between pauses.
        """
        self._add_cmudict(self._choose_rules(rules).rules)
        self._expand_tokens(all_words=all)
        with self._reading() as db:
            return query(db, sql_text("lenite", "lexicon_sizes"))
