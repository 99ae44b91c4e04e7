"""Speaking style: every rule's rate moved in log odds, toward full forms or reduced ones."""

import math
from collections.abc import Mapping
from functools import cache

from lenite.rules.cascade.rule_set import RuleSet
from lenite.rules.errors import LeniteError
from lenite.rules.fst.transducers import UNKNOWN_RATE, Rates
from lenite.rules.language.declarations import LEANINGS
from lenite.rules.language.includes import SETS
from lenite.rules.language.parser import builtin_rules
from lenite.rules.records import Rule

STYLES = {"careful": -3.0, "casual": 3.0}
MAX_SHIFT = 20.0


def shift_of(style: str | float) -> float:
    """The change in a reduction's log odds."""
    try:
        shift = float(STYLES.get(str(style).strip().lower(), style))
    except ValueError:
        shift = math.nan
    if not abs(shift) <= MAX_SHIFT:
        raise LeniteError(
            f'"{style}" is not a style. Give careful, casual, or a number from -{MAX_SHIFT:g} (careful) '
            f"to {MAX_SHIFT:g} (casual)."
        )
    return shift


def styled(rates: Rates, sites: Mapping[str, int], rules: RuleSet, shift: float) -> dict[str, float]:
    """A rate of 0 or 1 has no log odds, so it moves as if half of one of its `sites` had gone the other way."""
    shifted = {}
    for rule in rules.rules:
        rate, step = rates.get(rule.name, UNKNOWN_RATE), shift * LEANINGS[_leaning(rule, rules)]
        margin = least_rate(sites[rule.name]) if sites.get(rule.name) else 0.0
        rate = max(rate, margin) if step > 0 else min(rate, 1 - margin) if step < 0 else rate
        raised = rate * math.exp(step)
        shifted[rule.name] = raised / (raised + (1 - rate))
    return shifted


def least_rate(sites: int) -> float:
    return 0.5 / (sites + 1)


def _leaning(rule: Rule, rules: RuleSet) -> str:
    """A choice among a rule's outputs, such as T.2, is no more a reduction than its rivals."""
    otherwise = "neither" if "." in rule.name else "casual"
    return rules.leanings.get(rule.name) or _built_in().get((rule.name, rule.title), otherwise)


@cache
def _built_in() -> dict[tuple[str, str], str]:
    lines = (SETS / "leanings.txt").read_text(encoding="utf-8").splitlines()
    return {
        (rule.name, rule.title): leaning
        for name, leaning, *listed in (line.split() for line in lines if not line.startswith("#"))
        for rule in builtin_rules(name).rules
        if rule.name in listed
    }
