"""Collapses neighbouring phones into the fewest contexts that give a word different derivations."""

from contextlib import suppress
from functools import cache

from lenite.rules.cascade.rewriter import ExcessError
from lenite.rules.cascade.stretches import Splitter, Stretch
from lenite.rules.phones import PAUSE, STRESSES, Form, PhoneSet
from lenite.rules.records import Context

_NOTHING = (((), ()),)

FoundContexts = dict[tuple[tuple[Form, ...], str | None, Context], Context]
"""For base forms, their word and a context, the simplest context that gives the same derivations."""


class Neighbours:
    """The edge phones of one side, grouped so that no rule tells the members of a group apart."""

    def __init__(self, splitter: Splitter, phone_set: PhoneSet, side: str) -> None:
        self._splitter, self._side = splitter, side
        syllabic = phone_set.having("syllabic")
        self._first: dict[int, str] = {self._behaviour(PAUSE): PAUSE}
        for phone in phone_set.phones:
            for stress in (*STRESSES, "") if phone in syllabic else ("",):
                self._first.setdefault(self._behaviour(phone + stress), phone + stress)
        self.representatives = list(self._first.values())

    def _behaviour(self, label: str) -> int:
        accepting = self._splitter.scanner.accepting
        neighbour, edge = (
            accepting[self._splitter.neighbour(label, self._side).text],
            accepting[self._splitter.edge],
        )
        return neighbour & (edge >> 1 if self._side == "before" else edge << 1)

    def representative(self, label: str) -> str:
        return self._first.get(self._behaviour(label), label)


class ContextFinder:
    def __init__(self, splitter: Splitter, phone_set: PhoneSet) -> None:
        self._splitter = splitter
        self._before = Neighbours(splitter, phone_set, "before")
        self._after = Neighbours(splitter, phone_set, "after")
        # One word for each way in which the word lists can treat a word.
        self._kinds_of_word = list(
            {splitter.limits_admitting(w): w for w in ("", *splitter.listed_words)}.values()
        )
        self.found: FoundContexts = {}
        self.for_any_word = cache(self._for_any_word)

    def all(self) -> list[Context]:
        return [Context(b, a) for b in self._before.representatives for a in self._after.representatives]

    def _for_any_word(self, before: str, after: str) -> Context:
        return Context(self._before.representative(before), self._after.representative(after))

    def for_word(self, bases: tuple[Form, ...], word: str | None, context: Context) -> Context:
        key = bases, word, context
        if key not in self.found:
            self.found[key] = context
            with suppress(ExcessError):  # `expand` reports it
                self.found[key] = self._simplest(bases, word, context)
        return self.found[key]

    def _simplest(self, bases: tuple[Form, ...], word: str | None, context: Context) -> Context:
        splitter = self._splitter
        words = self._kinds_of_word if word is None else [word]
        forms = [splitter.split(splitter.encode(spelling, base)) for base in bases for spelling in words]

        def derivations(before: str, after: str) -> list[object]:
            return [_summary(splitter.in_context(form, before, after)) for form in forms]

        wanted = derivations(*context)
        while True:
            before, after = context
            before = next(
                b
                for b in (*self._before.representatives, before)
                if b == before or derivations(b, after) == wanted
            )
            after = next(
                a
                for a in (*self._after.representatives, after)
                if a == after or derivations(before, a) == wanted
            )
            if after == context.after or before == PAUSE:
                return Context(before, after)
            context = Context(before, after)


def _summary(stretches: list[Stretch]) -> list[object]:
    """Equal for two splittings of one base form only if their derivations are."""
    summary: list[object] = []
    offset = 0
    for stretch in stretches:
        if stretch.outcomes != _NOTHING:
            summary.append((offset, stretch.outcomes))
        offset += len(stretch.text)
    return summary
