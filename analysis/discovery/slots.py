"""Writing a set of phones as one slot of a rule."""

from collections.abc import Mapping
from itertools import product

from lenite.analysis.discovery.contexts import all_labels, classes
from lenite.rules import EDGE, RuleSet
from lenite.rules.phones import PAUSE

Labels = frozenset[str]

_MARKS = {EDGE: EDGE, PAUSE: "pause"}


def listed(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f"[{' '.join(parts)}]"


def write_slot(labels: Labels, rules: RuleSet) -> str:
    """Briefly, with the names of classes. `labels` may hold a word edge and a pause."""
    every, marks = all_labels(rules.phone_set), [text for mark, text in _MARKS.items() if mark in labels]
    labels &= every
    named = {each.text: each.accepts for each in classes(rules)}
    if not marks and (exact := [text for text, members in named.items() if members == labels]):
        return min(exact, key=len)
    # A bare vowel has every stress, so one of unknown stress can only be had by taking the others away.
    plain = {text: members for text, members in named.items() if not text.startswith("[")}
    plain |= {label: frozenset([label]) for label in sorted(every) if label not in plain}
    bare = labels.union(*(plain[label] for label in labels))
    options = [] if marks else _with_one_stress(labels, rules)
    wholes = (bare, bare | plain.get("C", bare), bare | plain.get("V", bare), every)
    for whole, names in product(wholes, (plain, {label: plain[label] for label in sorted(every)})):
        kept, removed = _cover(whole, names), _cover(whole - labels, names)
        if kept is not None and removed is not None:
            options.append(listed(kept + marks + (["^", *removed] if removed else [])))
    return min(options, key=len)


def _with_one_stress(labels: Labels, rules: RuleSet) -> list[str]:
    """Such as [ih iy]12, if the labels are of that kind."""
    phones, stresses = (
        sorted(set(part)) for part in zip(*map(rules.phone_set.split_stress, labels), strict=True)
    )
    fits = all(stresses) and len(labels) == len(phones) * len(stresses)
    return [listed(phones) + "".join(stresses)] if fits else []


def _cover(labels: Labels, named: Mapping[str, Labels]) -> list[str] | None:
    """Names that together mean just these labels, the largest first."""
    left, chosen = set(labels), []
    for text, members in sorted(named.items(), key=lambda item: -len(item[1])):
        if members <= left:
            chosen.append(text)
            left -= members
    return None if left else chosen
