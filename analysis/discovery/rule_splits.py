"""Writing a rule as two that divide its sites between them."""

import re
from collections.abc import Iterator
from itertools import count

import polars as pl

from lenite.analysis.arrays import Flags
from lenite.analysis.discovery.contexts import Condition, all_labels, declarations_of, labels_of
from lenite.analysis.discovery.rule_sites import SETTING, RuleSites
from lenite.analysis.discovery.slots import Labels, write_slot
from lenite.rules import EDGE, Context, RuleError, RuleSet, expand, parse_rules, surfaces
from lenite.rules.language.clauses import read_clauses
from lenite.rules.language.includes import HEADER
from lenite.rules.language.scanner import Cursor, Line
from lenite.rules.phones import CLOSURE_OF, PAUSE
from lenite.rules.records import Clause

LEAST_AGREEMENT = 0.9
"""The tree sees underlying phones, and a rule sees what the rules above it left. Mostly, they must agree."""

_SETTINGS_TRIED = 30  # on each side of the split
_PARTS = re.compile(r"(?P<target>.*?)(?:->|→)(?P<output>.*?)(?:/.*?)?(?P<limit> (?:only|except) .*)?")

Pattern = tuple[Labels, ...]


def split_rule(found: RuleSites, part: str, condition: Condition, yes: Flags) -> tuple[str, str] | None:
    """The rule where its target, left or right meets the condition, and the rule elsewhere."""
    rules, rule = found.rules, found.rule
    slots = (slot for clause in rule.clauses for slot in clause.left + clause.target + clause.right)
    if not rule.clauses or any(member.position for slot in slots for member in slot):
        return None
    inside = all_labels(rules.phone_set)
    accepted = _with_closures(condition.accepts, rules)
    refused = (inside | {EDGE + label for label in (PAUSE, *inside)}) - accepted
    taken = {each.name for each in rules.rules}
    stems = (rule.name + "x" * extra for extra in count())
    names = next((f"{stem}a", f"{stem}b") for stem in stems if taken.isdisjoint([f"{stem}a", f"{stem}b"]))
    first, second = (
        "\n".join(
            f"{name}: {text}"
            for line in rule.notation.split("; ")
            for text in _narrowed(line, part, labels, rules)
        )
        for name, labels in zip(names, (accepted, refused), strict=True)
    )
    return (first, second) if first and second and _divides(found, yes, names, f"{first}\n{second}") else None


def replaced(rules: RuleSet, name: str, notation: str) -> RuleSet:
    """The set with these lines in place of a rule's."""
    lines = rules.bare.splitlines()
    own = [at for at, line in enumerate(lines) if (header := HEADER.match(line)) and header["name"] == name]
    kept = [notation if at == own[0] else line for at, line in enumerate(lines) if at not in own[1:]]
    return parse_rules("\n".join(kept), rules.name)


def _with_closures(labels: Labels, rules: RuleSet) -> Labels:
    """Inside the word, a stop begins with a closure that the base form does not have."""
    closures = frozenset(rules.phone_set.having("closure"))
    return labels - closures | {closure for closure in closures if closure[0] in labels}


def _narrowed(line: str, part: str, labels: Labels, rules: RuleSet) -> Iterator[str]:
    declared, parts = declarations_of(rules), _PARTS.fullmatch(line)
    if parts is None:
        return
    clauses = read_clauses(
        Cursor(Line(rules.name, 1, line), 0, ""), declared.names, declared.word_lists, False
    )
    closures = frozenset(rules.phone_set.having("closure"))
    target = parts["target"].strip()
    if part == "target":
        pattern = list(_patterns(clauses[0], rules)[1])
        at = next((at for at, slot in enumerate(pattern) if not slot <= closures), None)
        if at is None or not pattern[at] & labels:
            return
        pattern[at] &= labels
        target = _written(tuple(pattern), rules)
    environments = []
    for left, changed, right in (_patterns(clause, rules) for clause in clauses):
        lefts, rights = [left], [right]
        if part == "right":
            rights = _outwards(right, labels, rules)
        elif part == "left":
            # A release's neighbour is the phone before its closure.
            is_release = bool(closures and changed) and changed[0] <= CLOSURE_OF.keys()
            own = (left[-1:] or (closures,)) if is_release and (not left or left[-1] <= closures) else ()
            lefts = [pattern[::-1] + own for pattern in _outwards(left[::-1][len(own) :], labels, rules)]
        environments += [
            f"{_written(a, rules)} _ {_written(b, rules)}".strip() for a in lefts for b in rights
        ]
    if environments:
        context = "" if set(environments) == {"_"} else " / " + ", ".join(dict.fromkeys(environments))
        yield f"{target} -> {parts['output'].strip()}{context}{parts['limit'] or ''}"


def _patterns(clause: Clause, rules: RuleSet) -> list[Pattern]:
    return [tuple(labels_of(slot, rules.phone_set) for slot in slots) for slots in clause[:3]]


def _outwards(pattern: Pattern, neighbours: Labels, rules: RuleSet) -> list[Pattern]:
    """What is left of one side of a context, read away from the target, when its neighbour is one of these."""
    inside = all_labels(rules.phone_set)
    anything = inside | {PAUSE}
    nearest, beyond = pattern[0] if pattern else inside | {EDGE}, pattern[1] if pattern[1:] else anything
    within = nearest & inside & neighbours
    across = frozenset(label for label in beyond & anything if EDGE in nearest and EDGE + label in neighbours)
    if across == anything:
        return [(within | {EDGE}, *pattern[1:])]
    narrowed = [(within, *pattern[1:]), (frozenset([EDGE]), across)]
    return [each for each in narrowed if all(each)]


def _written(pattern: Pattern, rules: RuleSet) -> str:
    return " ".join(write_slot(slot, rules) for slot in pattern)


def _divides(found: RuleSites, yes: Flags, names: tuple[str, str], notation: str) -> bool:
    """Tries the two rules on the commonest words: they must give the same forms, each at its own sites."""
    try:
        split = replaced(found.rules, found.rule.name, notation)
    except RuleError:  # as when the output pairs with a list that the split has shortened
        return False
    settings = found.sites.with_columns(yes=pl.Series(yes)).group_by("yes", *SETTING).agg(pl.sum("weight"))
    settings = settings.sort("weight", *SETTING, descending=True)
    for name, side in zip(names, (True, False), strict=True):
        agreeing, tried = 0.0, settings.filter(yes=side).head(_SETTINGS_TRIED)
        for _, word, base, place, before, after, weight in tried.rows():
            form, context = tuple(base.split()), Context(before, after)
            derivations = expand(word, form, split, context)
            if {each.surface for each in derivations} != set(surfaces(word, form, found.rules, context)):
                return False
            tags = [
                tag.rule
                for each in derivations
                for tag in each.tags
                if tag.place == place and tag.rule in names
            ]
            agreeing += weight * tags.count(name) / max(len(tags), 1)
        if agreeing < LEAST_AGREEMENT * float(tried["weight"].sum()):
            return False
    return True
