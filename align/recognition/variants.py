"""A word's variants beside every neighbour, grouped by the neighbours that make no difference to it.

A word is a row of stretches that no rule sees across, so its variants are never multiplied out.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from lenite.rules import Context, Form, RuleSet, without_stress
from lenite.rules.cascade.stretches import Stretch
from lenite.rules.fst.lexicon import WeightedForm
from lenite.rules.fst.transducers import Rates, probability_of

Edges = tuple[str, ...]
"""Classes of edge phones, each named by one member."""

Row = tuple[int, ...]
"""A base form's stretches in one context, as places in `Variants.choices`."""


class Group(NamedTuple):
    befores: Edges
    afters: Edges
    rows: tuple[Row, ...]  # one for each base form


class Variants:
    """With no `rates`, every variant is free. Of two derivations that sound alike, the more probable counts."""

    def __init__(self, rules: RuleSet, rates: Rates | None, befores: Edges, afters: Edges) -> None:
        self.choices: list[tuple[tuple[Form, float], ...]] = [(((), 0.0),)]  # phones with their costs
        self._rules, self._rates, self._befores, self._afters = rules, rates, befores, afters
        self._numbers = {self.choices[0]: 0}
        self._number_of = cache(self._weigh)

    def groups(self, forms: Sequence[WeightedForm]) -> Iterator[Group]:
        rows_in, apart = zip(*map(self._rows, forms), strict=True)

        @cache
        def rows(before: str, after: str) -> tuple[Row, ...]:
            return tuple([row_in(Context(before, after)) for row_in in rows_in])

        # Where the two sides are independent, one neighbour on the right tells the left ones apart.
        telling = self._afters[:1] if all(apart) else self._afters
        for befores in _alike(self._befores, lambda before: tuple(rows(before, a) for a in telling)):
            for afters in _alike(self._afters, lambda after, before=befores[0]: rows(before, after)):  # type: ignore[misc]
                yield Group(befores, afters, rows(befores[0], afters[0]))

    def _rows(self, form: WeightedForm) -> tuple[Callable[[Context], Row], bool]:
        """The form's row in any context, and whether some phone of it is beyond the reach of both neighbours."""
        if form.is_surface:
            row = (self._number(((without_stress(form.base, self._rules.phone_set), 0.0),)),)
            return lambda _: row, True
        splitter = self._rules.splitter
        word = splitter.split(splitter.encode(form.word, form.base))
        in_context = cache(lambda context: splitter.in_context(word, *context))
        left = max(len(in_context((before, self._afters[0]))[0].text) for before in self._befores)
        right = max(len(in_context((self._befores[0], after))[-1].text) for after in self._afters)
        apart, start, length = False, 1, 2 + sum(len(stretch.text) for stretch in word)
        for stretch in word:
            apart |= left <= start <= length - right - len(stretch.text) and not stretch.can_vanish
            start += len(stretch.text)
        return lambda context: tuple(filter(None, map(self._number_of, in_context(context)))), apart

    def _weigh(self, stretch: Stretch) -> int:
        costs: dict[Form, float] = {}
        for surface, tags in stretch.outcomes:
            choices = ((rule, applied) for rule, _, applied in tags)
            cost = 0.0 if self._rates is None else -math.log(probability_of(choices, self._rates))
            costs[surface] = min(cost, costs.get(surface, math.inf))
        return self._number(tuple(costs.items()))

    def _number(self, choice: tuple[tuple[Form, float], ...]) -> int:
        if choice not in self._numbers:
            self._numbers[choice] = len(self.choices)
            self.choices.append(choice)
        return self._numbers[choice]


def _alike(edges: Edges, effect: Callable[[str], object]) -> list[Edges]:
    groups: dict[object, list[str]] = {}
    for edge in edges:
        groups.setdefault(effect(edge), []).append(edge)
    return list(map(tuple, groups.values()))
