"""Splits a word into stretches that no rule sees across, so that their derivations simply multiply.

Stretches are short and recur all over a dictionary, so each is expanded once. A word starts as one
stretch for each symbol; two are merged whenever, at any stage, the end of one and the start of the
next could be parts of one match.
"""

from collections.abc import Callable, Iterable
from operator import itemgetter

from lenite.rules.cascade.rewriter import (
    MAX_DERIVATIONS,
    MAX_LENGTH,
    TOO_MANY,
    Choices,
    Draft,
    ExcessError,
    Rewriter,
)
from lenite.rules.cascade.sites import Scan, Symbol
from lenite.rules.cascade.syllables import CODA, ONSET, syllable_positions
from lenite.rules.phones import EDGE, Form, PhoneSet
from lenite.rules.records import Rule, Tag, WordLimit

MARGIN = 2  # a neighbour's phone and a word edge come before a base form's first phone
_REMEMBERED = 200_000  # entries in a cache, past which it starts afresh
_PLACE = itemgetter(1)

Outcomes = tuple[tuple[Form, Choices], ...]


class Stretch:
    """`placed` keeps the outcomes as `expand` wants them, for each offset."""

    __slots__ = ("can_vanish", "open_left", "open_right", "outcomes", "placed", "text")

    def __init__(
        self, text: str, outcomes: Outcomes, open_left: int, open_right: int, can_vanish: bool
    ) -> None:
        self.text, self.outcomes, self.open_left, self.open_right = text, outcomes, open_left, open_right
        self.can_vanish = can_vanish
        self.placed: dict[int, list[tuple[Form, tuple[Tag, ...]]]] = {}


class _Memo(dict[str, Stretch]):
    """Makes what it lacks, so that a hit costs no more than a dictionary's."""

    def __init__(self, make: Callable[[str], Stretch]) -> None:
        self._make = make

    def __missing__(self, text: str) -> Stretch:
        made = self[text] = self._make(text)
        return made


class Splitter:
    def __init__(self, rules: tuple[Rule, ...], phone_set: PhoneSet, mode: str, depth: int) -> None:
        self.rewriter = Rewriter(rules, phone_set, mode, depth)
        self.scanner = self.rewriter.scanner
        self._rules, self._phone_set = rules, phone_set
        clauses = [clause for rule in rules for clause in rule.clauses]
        self.limits = frozenset(clause.limit for clause in clauses if clause.limit)
        self.listed_words = frozenset[str]().union(*(limit.words for limit in self.limits))
        self._unlisted = frozenset(limit for limit in self.limits if not limit.only)
        self.syllabifies = any(
            m.position for c in clauses for slot in c.left + c.target + c.right for m in slot
        )
        self.edge = self.scanner.character(Symbol(EDGE))
        self._plain: dict[str, str] = {EDGE: self.edge}
        self._neighbours: dict[tuple[str, str], Stretch] = {}
        self.stretches = _Memo(self._stretch)
        self._scans: dict[str, Scan] = {}
        self.matched = 0  # the last bits of all the patterns that have matched so far

    def encode(self, word: str, base: Form) -> str:
        """The base form between word edges, one character for each symbol."""
        if self.syllabifies or word in self.listed_words or (self.limits and " " in word):
            return self.edge + "".join(self._encode_in_full(word, base)) + self.edge
        try:
            return self.edge + "".join(map(self._plain.__getitem__, base)) + self.edge
        except KeyError:
            self._plain.update(zip(base, self._encode_in_full("", base), strict=True))
            return self.encode(word, base)

    def _encode_in_full(self, word: str, base: Form) -> list[str]:
        parts = [part.split() for part in " ".join(base).split(EDGE)]
        words = word.split() if len(word.split()) == len(parts) else [word] * len(parts)
        characters = []
        for spelling, part in zip(words, parts, strict=True):
            pairs = [self._phone_set.split_stress(label) for label in part]
            phones = tuple(phone for phone, _ in pairs)
            positions = syllable_positions(phones, self._phone_set) if self.syllabifies else [""] * len(part)
            limits = self.limits_admitting(spelling)
            for (phone, stress), position in zip(pairs, positions, strict=True):
                characters.append(self.scanner.character(Symbol(phone, stress, position, limits)))
            characters.append(self.edge)
        return characters[:-1]

    def limits_admitting(self, word: str) -> frozenset[WordLimit]:
        if word not in self.listed_words:
            return self._unlisted
        return frozenset(limit for limit in self.limits if limit.admits(word))

    def neighbour(self, label: str, side: str) -> Stretch:
        """An edge phone "before" or "after" the word. What is not a phone counts as a pause."""
        if (label, side) not in self._neighbours:
            phone, stress = self._phone_set.split_stress(label)
            position = (
                "" if phone in self._phone_set.having("syllabic") else CODA if side == "before" else ONSET
            )
            symbol = Symbol(phone, stress, position, outside=True)
            known = phone in self._phone_set.phones
            character = self.scanner.character(symbol if known else Symbol("", outside=True))
            self._neighbours[label, side] = self.stretches[character]
        return self._neighbours[label, side]

    def split(self, text: str) -> list[Stretch]:
        if len(text) > MAX_LENGTH:
            raise ExcessError("(none)", f"a form of more than {MAX_LENGTH} phones")
        return self._merged(map(self.stretches.__getitem__, text))

    def split_between(self, text: str, before: str, after: str) -> list[Stretch]:
        return self._guarded(
            self.split(self.neighbour(before, "before").text + text + self.neighbour(after, "after").text)
        )

    def in_context(self, word: list[Stretch], before: str, after: str) -> list[Stretch]:
        """The same as `split_between`, for a word that is already split."""
        return self._guarded(
            self._merged([self.neighbour(before, "before"), *word, self.neighbour(after, "after")])
        )

    def _guarded(self, stretches: list[Stretch]) -> list[Stretch]:
        """A word that could lose all its phones is one stretch, so that the last can be kept."""
        for stretch in stretches:
            if not stretch.can_vanish:
                return stretches
        return [self._derive("".join(stretch.text for stretch in stretches), guard=True)]

    def _merged(self, stretches: Iterable[Stretch]) -> list[Stretch]:
        known = self.stretches
        done: list[Stretch] = []
        open_right = 0
        for stretch in stretches:
            while open_right & stretch.open_left:
                stretch = known[done.pop().text + stretch.text]
                open_right = done[-1].open_right if done else 0
            done.append(stretch)
            open_right = stretch.open_right
        return done

    def _stretch(self, text: str) -> Stretch:
        if len(self._scans) > _REMEMBERED:
            self._scans.clear()
            self.stretches.clear()
        return self._derive(text, guard=False)

    def _derive(self, text: str, guard: bool) -> Stretch:
        rewriter, scans = self.rewriter, self._scans
        outcomes: list[tuple[Form, Choices]] = []
        open_left = open_right = 0
        can_vanish = not self.surface(text)
        waiting = [(Draft(text, tuple(range(len(text))), ()), -1)]
        while waiting:
            draft, to_come = waiting.pop()  # `to_come` has the bits of the stages that have yet to run
            scan = scans.get(draft.text) or scans.setdefault(draft.text, self.scanner.scan(draft.text))
            can_vanish = can_vanish or (len(draft.text) < len(text) and not self.surface(draft.text))
            if matched := scan.matched & to_come:
                stage = rewriter.stage_at[(matched & -matched).bit_length() - 1]
                later = -1 << stage.bits.bit_length()
                drafts = rewriter.advance(draft, scan, stage, guard)
                waiting += [(after, later) for after in reversed(drafts)]
                self._check_size(len(waiting) + len(outcomes), drafts[-1], stage.bits)
                to_come &= ~later
                self.matched |= matched & to_come
                for _, history in rewriter.queue(draft, stage, guard) if stage.queued else ():
                    for passing in map(self.scanner.scan, {step.text for step in history}):
                        self.matched |= passing.matched & stage.bits
                        open_left |= passing.open_left & stage.bits
                        open_right |= passing.open_right & stage.bits
            else:
                outcomes.append((self.surface(draft.text), tuple(sorted(draft.choices, key=_PLACE))))
            open_left |= scan.open_left & to_come
            open_right |= scan.open_right & to_come
        return Stretch(text, tuple(outcomes), open_left, open_right, can_vanish)

    def _check_size(self, count: int, draft: Draft, bits: int) -> None:
        if count > MAX_DERIVATIONS or len(draft.text) > MAX_LENGTH:
            order = next(order for order, own in self.scanner.rule_bits.items() if own & bits)
            excess = TOO_MANY if count > MAX_DERIVATIONS else f"a form of more than {MAX_LENGTH} phones"
            raise ExcessError(self._rules[order].name, excess)

    def surface(self, text: str) -> Form:
        symbols = map(self.scanner.symbols.__getitem__, text)
        return tuple([symbol.phone for symbol in symbols if not symbol.outside and symbol.phone != EDGE])
