"""Finds rules that are probably not what their author meant."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice, product

from lenite.rules.cascade.rewriter import Draft, ExcessError, Rewriter
from lenite.rules.cascade.rule_set import RuleSet
from lenite.rules.cascade.sites import Pattern, Symbol
from lenite.rules.cascade.stretches import Splitter
from lenite.rules.phones import EDGE, PAUSE, Form
from lenite.rules.records import UNKNOWN_STRESS, Member

_PROBES = 20  # targets tried for each pattern
_STEPS = 60  # more than a pattern is long, so a chain that lasts this long is not using anything up


def never_matching(rules: RuleSet, entries: Iterable[tuple[str, Form]]) -> list[str]:
    """The rules that match in none of these words, whatever their neighbours. Stops once all have."""
    splitter = Splitter(rules.rules, rules.phone_set, rules.mode, rules.depth)
    anything = splitter.scanner.any_neighbour()
    unmatched = dict(splitter.scanner.rule_bits)
    seen = 0
    for word, base in entries:
        with suppress(ExcessError):
            splitter.split(anything + splitter.encode(word, base) + anything)
        if splitter.matched != seen:
            seen = splitter.matched
            unmatched = {order: bits for order, bits in unmatched.items() if not bits & seen}
        if not unmatched:
            break
    return [rules.rules[order].name for order in unmatched]


def self_feeding(rules: RuleSet) -> list[str]:
    """The rules that a queue would apply for ever but for its cap, alone or by turns with others."""
    if rules.mode != "queue":
        return []
    rewriter = rules.splitter.rewriter
    queued = sum(stage.bits for stage in rewriter.stages if stage.queued)
    found: set[str] = set()
    for pattern in rewriter.scanner.patterns.values():
        own = rewriter.scanner.rule_bits[pattern.order] & queued
        for text in _probes(pattern, rewriter) if own else ():
            if pattern.rule.name not in found:
                found |= _endless(text, own, rewriter) or _endless(text, queued, rewriter)
    return [rule.name for rule in rules.rules if rule.name in found]


def _probes(pattern: Pattern, rewriter: Rewriter) -> Iterator[str]:
    """Short texts in which the pattern matches."""
    limits = frozenset([pattern.clause.limit] if pattern.clause.limit else [])
    target = range(pattern.lead, pattern.lead + len(pattern.clause.target))

    def character(member: Member) -> str:
        stress = "" if UNKNOWN_STRESS in member.stresses else member.stresses[0]
        symbol = Symbol(member.phone, stress, member.position, limits, member.phone == PAUSE)
        return rewriter.scanner.character(symbol)

    edge = character(Member(EDGE))
    choices = [slot if index in target else slot[:1] for index, slot in enumerate(pattern.slots)]
    for members in islice(product(*choices), _PROBES):
        yield edge + "".join(map(character, members)) + edge


def _endless(text: str, bits: int, rewriter: Rewriter) -> set[str]:
    """Always applies the first rule that can change the text, and says which are still at it in the end."""
    applied = []
    for _ in range(_STEPS):
        sites = rewriter.sites(text, rewriter.scanner.scan(text), bits)
        changes = (
            (s, new) for s in sites for _, new in s.outcomes if new not in (None, text[s.start : s.end])
        )
        site, new = next(changes, (None, None))
        if site is None:
            return set()
        edit = (site.start, site.end, new or "")
        text = rewriter.edited(Draft(text, (0,) * len(text), ()), (edit,), ()).text
        applied.append(site.pattern.rule.name)
    return set(applied[_STEPS // 2 :])
