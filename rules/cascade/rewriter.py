"""Applies rules to a string of symbols, forking at each site: in a cascade, in parallel, or from a queue."""

from functools import partial
from typing import NamedTuple

from lenite.rules.cascade.sites import Pattern, Scan, Scanner, Symbol, spell_out
from lenite.rules.phones import EDGE, PhoneSet
from lenite.rules.records import Output, Rule, choice_tags

MAX_DERIVATIONS = 20_000
MAX_LENGTH = 500  # symbols in a form
TOO_MANY = f"more than {MAX_DERIVATIONS:,} derivations"

Choices = tuple[tuple[str, int, bool], ...]  # rule, place and whether it applied
Outcome = tuple[tuple[tuple[str, bool], ...], str | None]  # the choices at a site, and its new target if any
Edits = tuple[tuple[int, int, str], ...]  # start, end, and what goes between them


class ExcessError(Exception):
    """A cap was passed. The arguments are the rule and the excess; the caller knows the word."""


class Site(NamedTuple):
    pattern: Pattern
    start: int
    end: int
    outcomes: list[Outcome]


class Draft(NamedTuple):
    """A derivation under way. `places` gives each symbol's origin in the text that it started from."""

    text: str
    places: tuple[int, ...]
    choices: Choices


_draft = partial(tuple.__new__, Draft)  # skips the Python call that a NamedTuple makes


class Stage(NamedTuple):
    bits: int  # of the patterns that run together
    queued: bool


def _respells(rule: Rule) -> bool:
    """Such rules, like the one for closures, prepare a form. At the top of a set they always run first."""
    return rule.obligatory and all(len(c.outputs) == 1 and not c.left and not c.right for c in rule.clauses)


class Rewriter:
    def __init__(self, rules: tuple[Rule, ...], phone_set: PhoneSet, mode: str, depth: int) -> None:
        self.scanner = Scanner(
            [spell_out(order, rule, c, phone_set) for order, rule in enumerate(rules) for c in rule.clauses],
            phone_set,
        )
        self._syllabic = frozenset(phone_set.having("syllabic"))
        self._depth = depth
        self._outcomes: dict[tuple[int, str], list[Outcome]] = {}
        self.stages: list[Stage] = []
        together = False
        for order, bits in self.scanner.rule_bits.items():
            if together:
                bits |= self.stages.pop().bits
            together = together or (mode != "cascade" and not _respells(rules[order]))
            self.stages.append(Stage(bits, together and mode == "queue"))
        self.stage_at = [stage for stage in self.stages for _ in range(stage.bits.bit_count())]

    def sites(self, text: str, scan: Scan, bits: int) -> list[Site]:
        """By rule and then from the left. Where one rule's targets overlap, the leftmost is the site."""
        sites: list[Site] = []
        last_order = last_start = last_end = -1
        found = sorted([(p.order, start, rank, p) for start, rank, p in self.scanner.found(scan, bits)])
        for order, start, rank, pattern in found:
            if order == last_order and (start < last_end or start == last_start):
                continue
            end = start + len(pattern.clause.target)
            last_order, last_start, last_end = order, start, end
            model = text[start:end] or text[self.anchor(text, start, end)]
            if outcomes := self.outcomes(rank, model):
                sites.append(Site(pattern, start, end, outcomes))
        return sites

    def outcomes(self, rank: int, model: str) -> list[Outcome]:
        """What a pattern may make of its target. For an insertion, `model` is the symbol at its anchor."""
        if (rank, model) not in self._outcomes:
            self._outcomes[rank, model] = self._list_outcomes(self.scanner.patterns[rank], model)
        return self._outcomes[rank, model]

    def anchor(self, text: str, start: int, end: int) -> int:
        """The symbol that a site is counted at: for an insertion, the phone before it if there is one."""
        return start if end > start or self.scanner.symbols[text[start - 1]].phone == EDGE else start - 1

    def _list_outcomes(self, pattern: Pattern, model: str) -> list[Outcome]:
        rule, olds = pattern.rule, [self.scanner.symbols[character] for character in model]
        news = [self._write(output, olds, bool(pattern.clause.target)) for output in pattern.clause.outputs]
        pairs = list(zip(choice_tags(rule.name, len(news)), news, strict=True))
        if rule.obligatory:
            return [*pairs]
        if pattern.clause.target and set(news) == {model}:
            return []  # applying it could not be told from not applying it
        return [(((rule.name, False),), None), *((((rule.name, True), *tags), new) for tags, new in pairs)]

    def _write(self, output: tuple[Output, ...], olds: list[Symbol], replacing: bool) -> str:
        """New vowels take the stresses of the old ones in turn, and new consonants their positions."""
        vowels = [old for old in olds if old.phone in self._syllabic and replacing]
        consonants = [old for old in olds if old.phone not in self._syllabic]
        text = ""
        for new in output:
            phone = dict(new.table)[olds[new.source].phone] if new.table else new.phone
            alike = vowels if phone in self._syllabic else consonants
            model = alike.pop(0) if len(alike) > 1 else alike[0] if alike else Symbol("")
            text += self.scanner.character(
                Symbol(phone, new.stress or model.stress, model.position, olds[0].limits)
            )
        return text

    def advance(self, draft: Draft, scan: Scan, stage: Stage, guard: bool) -> list[Draft]:
        """All that one stage makes of a draft. With `guard`, no site may take the word's last phone."""
        if stage.queued:
            return [done for done, _ in self.queue(draft, stage, guard)]
        forks: list[tuple[Choices, Edits]] = [(draft.choices, ())]
        for site in self.sites(draft.text, scan, stage.bits):
            start, end = site.start, site.end
            place = draft.places[self.anchor(draft.text, start, end)]
            outcomes = [
                (
                    tuple([(rule, place, applied) for rule, applied in tags]),
                    () if new is None else ((start, end, new),),
                )
                for tags, new in site.outcomes
            ]
            grown = []
            for choices, edits in forks:
                taken = edits and any((s < end and start < e) or (s, e) == (start, end) for s, e, _ in edits)
                if taken or (guard and any(self._silences(draft, edits + edit) for _, edit in outcomes)):
                    grown.append((choices, edits))
                else:
                    grown += [(choices + tags, edits + edit) for tags, edit in outcomes]
            forks = grown
            if len(forks) > MAX_DERIVATIONS:
                raise ExcessError(site.pattern.rule.name, TOO_MANY)
        return [self.edited(draft, edits, choices) for choices, edits in forks]

    def _silences(self, draft: Draft, edits: Edits) -> bool:
        symbols = map(self.scanner.symbols.__getitem__, self.edited(draft, edits, ()).text)
        return all(symbol.outside or symbol.phone == EDGE for symbol in symbols)

    def edited(self, draft: Draft, edits: Edits, choices: Choices) -> Draft:
        text, places, _ = draft
        for start, end, new in sorted(edits, reverse=True):
            if len(new) != end - start:
                olds = draft.places[start:end] or (draft.places[self.anchor(draft.text, start, end)],)
                places = places[:start] + (olds + olds[-1:] * len(new))[: len(new)] + places[end:]
            text = text[:start] + new + text[end:]
        return _draft((text, places, choices))

    def queue(self, first: Draft, stage: Stage, guard: bool) -> list[tuple[Draft, tuple[Draft, ...]]]:
        """Figure 1 of the 1995 paper: each finished draft, with the drafts that led to it.

        Every symbol remembers how long a chain of rules made it, and which step did. A site is closed
        once the chain is as long as the cap, or once it was refused and until a phone that it sees changes.
        """
        ages = tuple((0, index) for index in range(len(first.text)))
        waiting: list[tuple[Draft, tuple[tuple[int, int], ...], frozenset[object], tuple[Draft, ...]]]
        waiting = [(first, ages, frozenset(), ())]
        finished = []
        serial, count = len(ages), 1
        while waiting:
            draft, ages, closed, history = waiting.pop()
            for site in self.sites(draft.text, self.scanner.scan(draft.text), stage.bits):
                start, end, name = site.start, site.end, site.pattern.rule.name
                seen = ages[start - site.pattern.lead :][: len(site.pattern.slots)]
                key, depth = (name, site.pattern.lead, seen), 1 + max(seen)[0]
                edits = [
                    () if new in (None, draft.text[start:end]) else ((start, end, new or ""),)
                    for _, new in site.outcomes
                ]
                if (
                    key in closed
                    or depth > self._depth
                    or (guard and any(self._silences(draft, e) for e in edits))
                ):
                    continue
                count += len(edits) - 1
                if count > MAX_DERIVATIONS:
                    raise ExcessError(name, TOO_MANY)
                place = draft.places[self.anchor(draft.text, start, end)]
                for (tags, new), edit in zip(site.outcomes, edits, strict=True):
                    after = self.edited(draft, edit, draft.choices + tuple((r, place, a) for r, a in tags))
                    if len(after.text) > MAX_LENGTH:
                        raise ExcessError(name, f"a form of more than {MAX_LENGTH} phones")
                    born = tuple((depth, serial + index) for index in range(len(new or "")))
                    serial += len(born)
                    new_ages = ages[:start] + born + ages[end:] if edit else ages
                    waiting.append((after, new_ages, closed | {key}, (*history, after)))
                break
            else:
                finished.append((draft, history))
        return finished[::-1]  # the changed drafts went first, so that a form that only grows is caught early
