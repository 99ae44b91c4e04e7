"""The contexts that a proposed rule may have, and the neighbours that each accepts.

A neighbour is a phone with its stress, such as "ih0". Past a word edge it is "#ih0", and a pause is "#".
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from lenite.analysis.arrays import Floats, Integers
from lenite.rules import EDGE, RuleError, RuleSet
from lenite.rules.language.declarations import Declarations
from lenite.rules.language.includes import HEADER, plain_lines
from lenite.rules.language.patterns import read_element
from lenite.rules.language.scanner import Cursor, Line
from lenite.rules.phones import PAUSE, SILENCE, STRESSES, PhoneSet
from lenite.rules.records import UNKNOWN_STRESS, Slot

Side = Literal["left", "right"]

# What a condition must add to the log likelihood. There are more phones than classes to choose from.
_MAJOR_CLASS, _CLASS, _PHONE, _EITHER_WORD = 2.5, 3.5, 4.5, 0.25
_MAJOR = ("V", "C", "V0", "V12")
_OTHERS = ("[+syllabic]0", "[+syllabic]12", "[-voice]", "[C +voice]", "[-sonorant]", "[C +sonorant]", "[V r]")


class Condition(NamedTuple):
    text: str  # in the rule language; empty for no condition
    accepts: frozenset[str]
    cost: float


class Choices(NamedTuple):
    """The conditions that differ on the neighbours at hand. The first is no condition."""

    conditions: list[Condition]
    accepts: Floats  # conditions by neighbours, of 0 and 1
    costs: Floats


class Axis(NamedTuple):
    choices: Choices
    values: Integers  # for each row of counts, a column of `choices.accepts`


def labels_of(slot: Slot, phone_set: PhoneSet) -> frozenset[str]:
    syllabic = phone_set.having("syllabic")
    return frozenset(
        member.phone + stress.replace(UNKNOWN_STRESS, "")
        for member in slot
        for stress in (member.stresses if member.phone in syllabic else UNKNOWN_STRESS)
    )


def all_labels(phone_set: PhoneSet) -> frozenset[str]:
    stressed = (phone + stress for phone in phone_set.having("syllabic") for stress in STRESSES)
    return frozenset((*phone_set.phones, *stressed)) - {SILENCE}


def beyond_edge(label: str, phone_set: PhoneSet) -> str:
    return EDGE + (label if phone_set.split_stress(label)[0] in phone_set.phones else PAUSE)


@lru_cache(maxsize=4)
def declarations_of(rules: RuleSet) -> Declarations:
    declarations = Declarations()
    for line in plain_lines(rules.bare, rules.name):
        if not HEADER.match(line.text):
            declarations.read(line, after_rules=False)
    return declarations


@lru_cache(maxsize=4)
def classes(rules: RuleSet) -> list[Condition]:
    """Ours, the set's own, and single phones. The rule language itself says what each holds."""
    declarations = declarations_of(rules)
    features = [f"[+{feature}]" for feature in rules.phone_set.features]
    costs = dict.fromkeys(_MAJOR, _MAJOR_CLASS) | dict.fromkeys(
        [*declarations.classes, *features, *_OTHERS], _CLASS
    )
    costs |= dict.fromkeys(declarations.names.spoken, _PHONE)
    found = []
    for text, cost in costs.items():
        with suppress(RuleError):  # a set with phones of its own lacks some of ours
            slot = read_element(Cursor(Line(rules.name, 1, text), 0, ""), declarations.names).slot
            if not any(member.position or member.phone in (EDGE, PAUSE) for member in slot):
                found.append(Condition(text, labels_of(slot, rules.phone_set), cost))
    return found


def context_choices(rules: RuleSet, side: Side, neighbours: Sequence[str]) -> Choices:
    return distinct_choices(list(_conditions(rules, side)), neighbours)


def distinct_choices(conditions: Sequence[Condition], labels: Sequence[str]) -> Choices:
    present = frozenset(labels)
    cheapest = {present: Condition("", present, 0.0)}
    for condition in sorted(conditions, key=lambda condition: condition.cost):
        if seen := condition.accepts & present:
            cheapest.setdefault(seen, condition)
    accepts = np.array([[label in seen for label in labels] for seen in cheapest], dtype=float)
    return Choices(list(cheapest.values()), accepts, np.array([each.cost for each in cheapest.values()]))


def _conditions(rules: RuleSet, side: Side) -> Iterator[Condition]:
    def outwards(*parts: str) -> str:
        return " ".join(parts if side == "right" else parts[::-1])

    edge = frozenset(EDGE + label for label in (PAUSE, *all_labels(rules.phone_set)))
    yield Condition(EDGE, edge, _MAJOR_CLASS)
    yield Condition(outwards(EDGE, "pause"), frozenset([EDGE]), _CLASS)
    for text, inside, cost in classes(rules):
        outside = frozenset(EDGE + label for label in inside)
        yield Condition(text, inside, cost)
        yield Condition(outwards(EDGE, text), outside, cost + _EITHER_WORD / 2)
        yield Condition(outwards(f"({EDGE})", text), inside | outside, cost + _EITHER_WORD)
        if text in ("V", "C"):
            or_pause = outwards(EDGE, f"[{text} pause]")
            yield Condition(f"[{text} {EDGE}]", inside | edge, _CLASS)
            yield Condition(or_pause, outside | {EDGE}, _CLASS)
            yield Condition(f"({text} | {or_pause})", inside | outside | {EDGE}, _CLASS)
