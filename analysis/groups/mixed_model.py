"""Mixed-effects logistic regression of one rule's sites, by GPBoost's Laplace approximation."""

import logging
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

import numpy as np

from lenite.analysis.arrays import Floats, Integers
from lenite.rules.errors import LeniteError


class Effect(NamedTuple):
    log_odds: Floats
    """For each predictor."""

    error: float
    """The first predictor's standard error."""

    freedom: int


def fit_mixed_model(
    applied: Floats, weight: Floats, predictors: Floats, speaker: Integers, word: Integers
) -> Effect | None:
    """The first predictor marks the group. None when the fit fails.

    `applied` is a posterior under the rate of all speakers, so it follows the true rate only by the share of
    its variance that the sound resolves. Weights and coefficients are scaled back by that share.
    """
    rate = np.average(applied, weights=weight)
    resolved = np.average((applied - rate) ** 2, weights=weight) / (rate * (1 - rate))
    spread = predictors.std(axis=0)
    design = np.column_stack([np.ones(len(applied)), (predictors - predictors.mean(axis=0)) / spread])
    speakers = len(np.unique(speaker))
    in_group = 2 * speaker + predictors[:, 0].astype(int)
    # A speaker who is in both groups has a difference of their own, or the test would count sites, not speakers.
    random = [word, speaker, *([in_group] if len(np.unique(in_group)) > speakers else [])]
    model = _gpboost().GPModel(
        likelihood="quasi_bernoulli_logit",
        group_data=np.column_stack([column for column in random if np.ptp(column) > 0]),
        weights=weight / resolved,
        matrix_inversion_method="cholesky",
        num_parallel_threads=1,
    )
    try:
        model.fit(applied, design)
        estimates, errors = np.asarray(model.get_coef(std_err=True, format_pandas=False))
    except _gpboost().basic.GPBoostError:
        return None
    # Maximum likelihood takes the speakers' variance as known and sets it too low. Allow for both.
    freedom = speakers - _speaker_level_columns(design, speaker)
    if freedom < 1 or not np.isfinite([*estimates, errors[1]]).all():
        return None
    error = errors[1] * np.sqrt(speakers / freedom) / spread[0] / resolved
    return Effect(estimates[1:] / spread / resolved, float(error), freedom)


@cache
def _gpboost() -> ModuleType:
    """It takes seconds to import, which a page that only offers a model should not wait for."""
    try:
        gpboost = import_module("gpboost")
    except OSError as error:  # its wheels leave out OpenMP
        raise LeniteError(
            "Mixed-effects models need the OpenMP library. Install it: on a Mac with `brew install libomp`, "
            f"and on Linux as libgomp.\n{error}"
        ) from error
    chatter = logging.getLogger("gpboost")
    chatter.addHandler(logging.NullHandler())
    gpboost.register_logger(chatter)  # It would print among our results.
    return gpboost


def _speaker_level_columns(design: Floats, speaker: Integers) -> int:
    """How many columns, the constant included, hardly vary within a speaker."""
    index = np.unique(speaker, return_inverse=True)[1]
    means = np.column_stack([np.bincount(index, column) / np.bincount(index) for column in design.T])
    return int(((design - means[index]).var(axis=0) < 0.1).sum())
