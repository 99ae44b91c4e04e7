"""Fits the scores of variants to transcribers' choices, so that soft EM is neither biased nor too sure.

The fit is a conditional logistic regression with the transcribers' own rates as the prior. At its
optimum the expected count of each phone is the transcribers' count, which is what EM needs.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag
from scipy.optimize import minimize

from lenite.align.decoder import Decoder, Lexicon, UnalignableError
from lenite.align.model_file import Settings
from lenite.align.tokens import FRAME_MS
from lenite.align.training.clips import Clip
from lenite.align.training.priors import Derivations, Floats
from lenite.rules import EDGE, FEATURES, VOWELS, Form, RuleSet
from lenite.rules.matching import closest
from lenite.schema.records import Interval, Token

_ROUNDS = 2  # bonuses change the neighbours' variants and the beam, so the fit is made again
_STIFFNESS = 2.0  # 1 / variance of the prior on each bonus
_SHARED = ("vowel", "reduced", "stop", "closure")  # rare phones borrow the bonus of their class
_FINAL_SPREAD = 0.5  # of a phone's own bonus at the end of a word, against the others
_LAPSE = 0.03  # some labels are slips, or the nearest variant is not what they mean
_FURTHEST = 1.3  # tokens whose labels are further than this from every variant say nothing of the rules


class Scored(NamedTuple):
    """A labelled clip, with the scores of a network that never heard its speaker."""

    clip: Clip
    scores: NDArray[np.float32]


class Choices(NamedTuple):
    """`chosen` says of each candidate whether it is as close to the labels as any variant."""

    derivations: Derivations
    chosen: NDArray[np.bool_]


def calibrate(settings: Settings, held_out: Sequence[Scored], lexicon: Lexicon, rules: RuleSet) -> Settings:
    """The fewer the labels, the nearer the result stays to `settings`."""
    fitted = settings
    for _ in range(_ROUNDS):
        if choices := transcribers_choices(fitted, held_out, lexicon, rules):
            fitted = _refit(fitted, choices, settings)
    return fitted


def transcribers_choices(
    settings: Settings, held_out: Sequence[Scored], lexicon: Lexicon, rules: RuleSet
) -> Choices | None:
    decoder = Decoder(settings, rules, beam=25.0, most=400)
    tokens: list[Token] = []
    chosen: list[bool] = []
    for clip, scores in held_out:
        try:
            decoded = decoder.decode(scores, clip.words, lexicon, 0, len(scores) * FRAME_MS / 1000)
        except UnalignableError:
            continue
        for token, word in zip(decoded.tokens, clip.word_times, strict=True):
            if token.counted:
                names = decoder.variants(token.word, lexicon[token.word], token.before, token.after).names
                nearest = _nearest(_said(word, clip.phones), [tuple(name.split()) for name in names])
                flags = [candidate.phones in nearest for candidate in token.candidates]
                if any(flags):
                    tokens.append(token)
                    chosen += flags
    return Choices(Derivations(tokens, lexicon, rules), np.array(chosen)) if tokens else None


def _said(word: Interval, phones: Sequence[Interval]) -> Form:
    return tuple(label for start, end, label in phones if min(end, word.end) - max(start, word.start) > 0.005)


def _nearest(said: Form, forms: list[Form]) -> set[str]:
    """Transcribers often write the r of "year" as a vowel, which must not pass for a dropped r."""
    with_r = tuple(
        "r" if phone in ("er", "axr") and before in VOWELS else phone
        for before, phone in zip(("", *said), said, strict=False)
    )
    matches = [match for heard in {said, with_r} for match in closest(heard, forms)]
    least = min(_FURTHEST, *(match.distance for match in matches))
    return {" ".join(match.surface) for match in matches if match.distance <= least}


def surprise(choices: Choices, scores: Floats, lapse: float = _LAPSE) -> tuple[float, Floats]:
    """The negative log probability of the transcribers' choices, and its gradient in `scores`."""
    owners = choices.derivations.owners
    weights = np.exp(scores - np.maximum.reduceat(scores, choices.derivations.firsts)[owners]) + 1e-300
    total, right = np.bincount(owners, weights), np.bincount(owners, weights * choices.chosen)
    chance = right / total + lapse
    gradient = weights * (right[owners] / total[owners] - choices.chosen) / (total * chance)[owners]
    return float(-np.log(chance).sum()), gradient


def transcribers_rates(
    settings: Settings, labelled: Sequence[Scored], lexicon: Lexicon, rules: RuleSet
) -> Floats | None:
    choices = transcribers_choices(settings, labelled, lexicon, rules)
    return None if choices is None else _rates(choices)


def _rates(choices: Choices) -> Floats:
    return choices.derivations.estimate(np.where(choices.chosen, 0, -np.inf))


def _refit(settings: Settings, choices: Choices, centre: Settings) -> Settings:
    phones, priors = settings.phones, choices.derivations.log_priors(_rates(choices))
    forms = [c.phones.split() for token in choices.derivations.tokens for c in token.candidates]
    names = [*phones, *(phone + EDGE for phone in phones)]
    counts = np.zeros((len(forms), len(names)))
    for row, form in zip(counts, forms, strict=True):
        np.add.at(row, [names.index(name) for name in (*form, form[-1] + EDGE)], 1)
    present, usual_bonuses = (
        np.array([s.bonuses.get(name, 0.0) for name in names]) for s in (settings, centre)
    )
    priors += counts @ usual_bonuses
    raw = (choices.derivations.scores() - counts @ present) / settings.sharpness
    classes = [[phone in FEATURES[name] for phone in phones] for name in _SHARED]
    sharing = block_diag(
        np.vstack([np.eye(len(phones)), classes, np.ones(len(phones))]),
        np.vstack([_FINAL_SPREAD * np.eye(len(phones)), classes]),
    )
    design = np.column_stack([raw, counts @ sharing.T])
    usual = centre.sharpness * np.eye(design.shape[1])[0]

    def objective(weights: Floats, lapse: float) -> tuple[float, Floats]:
        value, gradient = surprise(choices, priors + design @ weights, lapse)
        offset = weights - usual
        return value + _STIFFNESS * offset @ offset / 2, gradient @ design + _STIFFNESS * offset

    bounds = [(0.2, 3.0)] + [(-5.0, 5.0)] * len(sharing)
    weights = minimize(objective, usual, (_LAPSE,), jac=True, method="L-BFGS-B", bounds=bounds).x
    # Slips must not blunt the scores, but EM will count them, so the bonuses have to make up for them.
    bounds[0] = weights[0], weights[0]
    weights = minimize(objective, weights, (0.0,), jac=True, method="L-BFGS-B", bounds=bounds).x
    bonuses = dict(zip(names, (usual_bonuses + weights[1:] @ sharing).round(3).tolist(), strict=True))
    return replace(settings, sharpness=round(float(weights[0]), 3), bonuses=bonuses)
