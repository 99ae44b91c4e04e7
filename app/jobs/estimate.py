"""Estimating the rules' probabilities, for all speakers or for groups."""

import logging
from collections.abc import Sequence

import polars as pl

from lenite.analysis.em.collapse import Evidence
from lenite.analysis.groups.conditions import Where
from lenite.analysis.rates import BaseForms, Settings, is_current, rates, study_settings
from lenite.methods.base import PathLike
from lenite.jobs.steps.base_forms import Preparing
from lenite.schema.errors import StudyError

log = logging.getLogger("lenite")


class Estimating(Preparing):
    def estimate(
        self,
        *,
        evidence: Evidence | None = None,
        base_forms: BaseForms | None = None,
        rules: PathLike | None = None,
    ) -> pl.DataFrame:
        """Run EM over all the tokens, store the result, and return the rates.

        With `evidence` "hard", a token is its best variant, as in the 1995 paper; with "soft", its variants
        are weighed by the sound. A word's `base_forms` are "equal" in probability, or "learned". An option
        left out keeps the study's last choice: at first, "soft" and "equal".
        """
        from lenite.analysis.em.estimate import make_estimate, store_estimate

        if evidence not in (None, "hard", "soft"):
            raise StudyError(f'"{evidence}" is no kind of evidence. Choose hard or soft.')
        if base_forms not in (None, "equal", "learned"):
            raise StudyError(f'Base forms cannot be "{base_forms}". Choose equal or learned.')
        self._prepare(rules)
        with self._reading() as db:
            last = study_settings(db)
            estimate = make_estimate(
                db, Settings(last.rule_set_id, evidence or last.evidence, base_forms or last.base_forms)
            )
        if not estimate.converged:
            log.warning("EM did not converge. The view `em_history` shows how far it got.")
        with self._writing() as db:
            store_estimate(db, estimate)
        return estimate.rates

    def rates(self, by: str | Sequence[str] = (), *, where: Where = None) -> pl.DataFrame:
        """Each rule's probability with its 95% interval, in each group of the attributes `by`.

        A numeric attribute is cut into thirds, or as in "age:30,50". `where` is a condition such as "sex=F"
        or "age>=30", a list of them, or a mapping from attributes to the values to keep.
        """
        with self._reading() as db:
            if is_current(db):
                return rates(db, by, where)
        self._catch_up()
        with self._reading() as db:
            return rates(db, by, where)

    def _catch_up(self) -> None:
        """For those that run their own EM: make every token countable, though no estimate is stored."""
        with self._reading() as db:
            study_settings(db)
            if is_current(db):
                return
        log.info(
            "The study has no up-to-date estimate, so EM runs afresh. `lenite estimate` would store one."
        )
        self._prepare()

    def _current_rates(self) -> pl.DataFrame:
        """The rates, after a new estimate if the study has changed since the last."""
        with self._reading() as db:
            if is_current(db):
                return rates(db)
        return self.estimate()
