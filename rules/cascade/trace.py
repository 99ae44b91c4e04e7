"""Derivations rule by rule, for people to read. It works on whole words, with none of expansion's short cuts."""

from collections.abc import Iterator
from typing import NamedTuple

from lenite.rules.cascade.derivations import Branch, branches, corresponding_places, split
from lenite.rules.cascade.rewriter import Draft
from lenite.rules.cascade.rule_set import RuleSet
from lenite.rules.cascade.stretches import MARGIN
from lenite.rules.phones import Form
from lenite.rules.records import BETWEEN_PAUSES, Context, Derivation, Tag


class Step(NamedTuple):
    """`rule` is the tags that the step adds, or the name of an obligatory rule. `form` keeps its stress."""

    rule: str
    form: Form


def trace(
    word: str, base: Form, rules: RuleSet, context: Context = BETWEEN_PAUSES
) -> dict[Derivation, tuple[Step, ...]]:
    """The derivations of `expand`, each with the steps from the base form."""
    traced = {}
    for branch in branches(word, base, rules):
        text = "".join(stretch.text for stretch in split(branch.word, branch.base, rules, context))
        places = corresponding_places(branch.base, base)
        for draft, steps in _walk(Draft(text, tuple(range(len(text))), ()), _first(branch), rules):
            choices = sorted(draft.choices, key=lambda choice: choice[1])
            tags = (Tag(rule, places[place - MARGIN], applied) for rule, place, applied in choices)
            traced[Derivation(rules.splitter.surface(draft.text), (*branch.tags, *tags))] = steps
    return traced


def _first(branch: Branch) -> tuple[Step, ...]:
    return (Step(" ".join(map(str, branch.tags)), branch.base),) if branch.tags else ()


def _walk(first: Draft, steps: tuple[Step, ...], rules: RuleSet) -> Iterator[tuple[Draft, tuple[Step, ...]]]:
    rewriter, scanner = rules.splitter.rewriter, rules.splitter.scanner
    waiting = [(first, -1, steps)]
    while waiting:
        draft, to_come, steps = waiting.pop()
        scan = scanner.scan(draft.text)
        matched = scan.matched & to_come
        if not matched:
            yield draft, steps
            continue
        stage = rewriter.stage_at[(matched & -matched).bit_length() - 1]
        if stage.queued:
            histories = [history for _, history in rewriter.queue(draft, stage, guard=True)]
        else:
            histories = [(after,) for after in rewriter.advance(draft, scan, stage, guard=True)]
        for history in reversed(histories):
            drafts = (draft, *history)
            added = (
                _step(before, after, stage.bits, rules)
                for before, after in zip(drafts, history, strict=False)
            )
            waiting.append((drafts[-1], -1 << stage.bits.bit_length(), (*steps, *filter(None, added))))


def _step(before: Draft, after: Draft, bits: int, rules: RuleSet) -> Step | None:
    scanner = rules.splitter.scanner
    label = " ".join(str(Tag(*choice)) for choice in after.choices[len(before.choices) :])
    if not label and after.text != before.text:
        sites = rules.splitter.rewriter.sites(before.text, scanner.scan(before.text), bits)
        label = " ".join(
            dict.fromkeys(site.pattern.rule.name for site in sites if site.pattern.rule.obligatory)
        )
    symbols = [scanner.symbols[character] for character in after.text[MARGIN:-MARGIN]]
    return Step(label, tuple(symbol.phone + symbol.stress for symbol in symbols)) if label else None
