"""What is known of an acoustic model's error. Its file carries this, and so does a study that it has aligned."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

IMPAIRMENTS = ("noise", "reverberation", "bandwidth", "clipping")

NOTICEABLE = 0.2
"""A difference in mean impairment: 5 dB of noise, say. Tests allow for a smaller one too, but say nothing."""

UNVALIDATED_ERROR = 0.2
"""That of the built-in rules that fail validation: a rule never tested may well be one of their kind."""

UNVALIDATED_SHIFTS = (0.15,) * len(IMPAIRMENTS)
"""Those of a model that was not trained to ignore the room."""

_LEAST_HEARD = 0.25


class RuleError(NamedTuple):
    """The errors and shifts are root mean squares, on the scale of rates."""

    rule: str
    notation: str  # another rule of the same name has not been validated
    sites: int
    rate: float  # the transcribers', drawn towards one half if the sites are few
    soft: float  # against transcribers, with soft evidence
    hard: float
    shifts: tuple[float, ...]  # for each impairment, from a good recording to a poor one

    @property
    def is_allowance(self) -> bool:
        """Whether the error is assumed, for want of labelled sites."""
        return not self.sites and self.soft > 0


class Validation(NamedTuple):
    speakers: int = 0  # with labels
    rules: tuple[RuleError, ...] = ()
    other_rules: float = UNVALIDATED_ERROR
    shifts: tuple[float, ...] = UNVALIDATED_SHIFTS  # of other rules
    miscalibration: float = 0.5  # how far a rule's scores may lean to one side, in log odds
    slips: float = 0.03  # the share of sites at which scores, however sure, say nothing

    def of_rule(self, rule: str, notation: str) -> RuleError:
        untested = RuleError(rule, notation, 0, 0.5, self.other_rules, self.other_rules, self.shifts)
        return next((known for known in self.rules if known[:2] == (rule, notation)), untested)

    def as_json(self) -> dict[str, Any]:
        return {**self._asdict(), "rules": [rule._asdict() for rule in self.rules]}


NOT_VALIDATED = Validation()


def read_validation(stored: Mapping[str, Any] | None) -> Validation:
    """Raises TypeError or ValueError if it is not one."""
    found = Validation(**(stored or {}))
    rules = [RuleError(**rule) for rule in (stored or {}).get("rules", ())]
    for shifts, *errors in [
        (found.shifts, found.other_rules, found.miscalibration, found.slips),
        *((rule.shifts, rule.soft, rule.hard) for rule in rules),
    ]:
        if len(shifts) != len(IMPAIRMENTS) or not all(0 <= x < math.inf for x in (*shifts, *errors)):
            raise ValueError("an error is negative or missing")
    if not all(0 < rule.rate < 1 for rule in rules):
        raise ValueError("a rate is not between 0 and 1")
    return found._replace(
        shifts=tuple(found.shifts), rules=tuple(rule._replace(shifts=tuple(rule.shifts)) for rule in rules)
    )


def impairments(snr: Floats, reverberation: Floats, bandwidth: Floats, clipping: Floats) -> Floats:
    """A row for each recording: 0 where it is as good as makes no difference, and 1 where it is poor."""
    scaled = [
        (35 - snr) / 25,
        (reverberation - 0.15) / 0.45,
        (7000 - bandwidth) / 3600,
        np.sqrt(clipping / 0.05),
    ]
    return np.clip(np.stack(scaled, axis=-1), 0, 2)


def pseudo_sites(miscalibration: float, heard: Floats, unheard: Floats) -> Floats:
    """How many sites at its validated rate soft EM adds to a rule, so that leaning scores cannot carry it to 0 or 1.

    `heard` and `unheard` are the information on its log odds that the sound gives, and that it leaves out. A lean
    adds the variance (miscalibration * unheard)² to the score's own, `heard`. The likelihood deserves that much
    less trust, which is the same as giving a prior of two sites that much more weight.
    """
    return 2 * (miscalibration * unheard) ** 2 / np.maximum(heard, _LEAST_HEARD * unheard + 1e-12)


def lean_error(miscalibration: float, heard: Floats, unheard: Floats) -> Floats:
    """The standard error that such a lean gives a rate. Where nothing is heard, it is that of a blind guess."""
    lean = miscalibration * unheard
    return lean / np.sqrt(16 * heard**2 + 12 * lean**2 + 1e-24)
