"""Each rule as a weighted transducer, in OpenFst's text format.

A state knows what has been read of the rule's left contexts, and guesses how the rest of the input
begins; only the right guess reaches a final state. So there is one path for each derivation.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from lenite.rules.cascade.rule_set import RuleSet
from lenite.rules.cascade.sites import Symbol
from lenite.rules.errors import RuleError
from lenite.rules.phones import EDGE, PAUSE, STRESSES, Form

EPSILON = "<eps>"
PAUSE_SYMBOL = "<pause>"
UNKNOWN_RATE = 0.5
MAX_ARCS = 2_000_000

Rates = Mapping[str, float]
_State = tuple[int, int, str]  # left contexts so far, the guess, and a symbol like the last one read


class Arc(NamedTuple):
    source: int
    target: int
    input: str
    output: str
    weight: float = 0.0


class Transducer:
    """State 0 is the start. Weights are negative natural logarithms of probabilities."""

    def __init__(self, states: int = 1) -> None:
        self.arcs: list[Arc] = []
        self.finals: list[int] = []
        self._states = states

    def new_state(self) -> int:
        self._states += 1
        return self._states - 1

    def add_path(
        self, source: int, target: int, inputs: Form, outputs: Form, probability: float = 1.0
    ) -> None:
        """Where one side is shorter it is padded at the end. A path that cannot happen is left out."""
        length = max(len(inputs), len(outputs), 1)
        for index in range(length if probability > 0 else 0):
            following = target if index == length - 1 else self.new_state()
            labels = (side[index] if index < len(side) else EPSILON for side in (inputs, outputs))
            weight = -math.log(probability) if index == 0 and probability < 1 else 0.0
            self.arcs.append(Arc(source, following, next(labels), next(labels), weight))
            source = following

    def text(self) -> str:
        arcs = sorted(self.arcs, key=lambda arc: arc.source)
        lines = [f"{s}\t{t}\t{i}\t{o}" + (f"\t{w:.7g}" if w else "") for s, t, i, o, w in arcs]
        return "".join(f"{line}\n" for line in [*lines, *map(str, self.finals)])


def probability_of(choices: Iterable[tuple[str, bool]], rates: Rates) -> float:
    return math.prod(
        p if applied else 1 - p for rule, applied in choices for p in [rates.get(rule, UNKNOWN_RATE)]
    )


class Compiler:
    """Builds transducers that share one alphabet: the phones with their stresses, and all that rules add."""

    def __init__(self, rules: RuleSet, entries: Iterable[tuple[str, Form]] = ()) -> None:
        self._rules, self._splitter, self._scanner = rules, rules.splitter, rules.splitter.scanner
        self._kinds = {self._splitter.limits_admitting(""): ""}
        for word in sorted(self._splitter.listed_words):
            self._kinds.setdefault(self._splitter.limits_admitting(word), f"@{word}")
        self._pause = self._splitter.neighbour(PAUSE, "before").text
        syllabic = rules.phone_set.having("syllabic")
        labels = [p + stress for p in rules.phones for stress in ("", *(STRESSES if p in syllabic else ""))]
        texts = [
            self._splitter.encode(word, base) for word, base in [*(("", (x,)) for x in labels), *entries]
        ]
        self.names = {c: self._name(c) for c in dict.fromkeys(self._pause + "".join(texts))}

    def _name(self, character: str) -> str:
        symbol = self._scanner.symbols[character]
        if symbol.outside:
            return PAUSE_SYMBOL
        position = f".{symbol.position}" if symbol.position else ""
        return symbol.phone + symbol.stress + position + self._kinds.get(symbol.limits, "")

    def spell(self, word: str, base: Form) -> Form:
        """A word between pauses, as the transducers read it."""
        return self._spelled(self._pause + self._splitter.encode(word, base) + self._pause)

    def _spelled(self, text: str) -> Form:
        return tuple(self.names.setdefault(character, self._name(character)) for character in text)

    def surface(self) -> Transducer:
        """Removes stress, word edges and pauses. Build it after the rules, which may add symbols."""
        transducer = Transducer()
        transducer.finals.append(0)
        for character, name in self.names.items():
            transducer.add_path(0, 0, (name,), self._splitter.surface(character))
        return transducer

    def rule_transducers(self, rates: Rates) -> dict[str, Transducer]:
        """By name, in the set's order. Each accepts whatever the ones before it write."""
        return {self._rules.rules[order].name: self._rule(order, rates) for order in self._scanner.rule_bits}

    def _rule(self, order: int, rates: Rates) -> Transducer:
        machine = _Machine(self._rules, order, list(self.names))
        transducer = Transducer()
        numbers: dict[_State, int] = {}
        waiting: list[tuple[int, _State]] = [(0, (0, guess, "")) for guess in machine.guesses]
        transducer.finals.append(0)

        def number(state: _State) -> int:
            if state not in numbers:
                numbers[state] = transducer.new_state()
                transducer.finals += [numbers[state]] if state[1] == 0 else []
                waiting.append((numbers[state], state))
            return numbers[state]

        while waiting:
            source, state = waiting.pop()
            for read, written, choices, following in machine.moves(state):
                probability = probability_of(choices, rates)
                transducer.add_path(
                    source, number(following), self._spelled(read), self._spelled(written), probability
                )
                if len(transducer.arcs) > MAX_ARCS:
                    name = self._rules.rules[order].name
                    raise RuleError(f"Rule {name} needs more than {MAX_ARCS:,} arcs. Narrow its target.")
        return transducer


class _Machine:
    """The states of one rule's transducer and the moves between them."""

    def __init__(self, rules: RuleSet, order: int, alphabet: list[str]) -> None:
        self._rewriter, self._scanner = rules.splitter.rewriter, rules.splitter.scanner
        self._patterns = {rank: p for rank, p in self._scanner.patterns.items() if p.order == order}
        self._inserts = any(not pattern.clause.target for pattern in self._patterns.values())
        self._alike: dict[Symbol, str] = {}
        self._firsts = self._lefts = lasts = 0
        for rank, pattern in self._patterns.items():
            first = 1 << rank - len(pattern.slots)
            self._firsts |= first
            self._lefts |= (first << pattern.lead) - first
            lasts |= 1 << rank - 1
        rest = self._scanner.rule_bits[order] & ~self._lefts
        # For each guess, the symbols that can come next, each with the guess that must hold after it.
        self.guesses: dict[int, list[tuple[str, int]]] = {0: []}
        waiting = [0]
        while waiting and len(self.guesses) * len(alphabet) <= MAX_ARCS:
            later = waiting.pop()
            for character in alphabet:
                guess = (later >> 1 | lasts) & self._scanner.accepting[character] & rest
                waiting += [] if guess in self.guesses else [guess]
                self.guesses.setdefault(guess, []).append((character, later))
        if waiting:
            raise RuleError(
                f"Rule {rules.rules[order].name} needs more than {MAX_ARCS:,} arcs. Shorten its context."
            )

    def moves(self, state: _State) -> Iterator[tuple[str, str, tuple[tuple[str, bool], ...], _State]]:
        """What is read, what is written, the choices made, and the next state."""
        left, guess, last = state
        for rank, pattern in self._patterns.items():
            target = 1 << rank - len(pattern.slots) + pattern.lead
            if guess & target and (not pattern.lead or left << 1 & target):
                size = len(pattern.clause.target)
                for read, following in self._read(state, max(size, 1)):
                    model = read if size or self._scanner.symbols[last].phone == EDGE else last
                    for choices, new in self._rewriter.outcomes(rank, model) or [((), None)]:
                        yield read, read if new is None else new + read[size:], choices, following
                return
        for read, following in self._read(state, 1):
            yield read, read, (), following

    def _read(self, state: _State, count: int) -> Iterator[tuple[str, _State]]:
        if not count:
            yield "", state
            return
        for character, later in self.guesses[state[1]]:
            left = (state[0] << 1 | self._firsts) & self._scanner.accepting[character] & self._lefts
            for rest, following in self._read((left, later, self._like(character)), count - 1):
                yield character + rest, following

    def _like(self, character: str) -> str:
        """An inserted phone takes after the one before it, so that much of it must be remembered."""
        if not self._inserts:
            return ""
        symbol = self._scanner.symbols[character]
        kind = symbol._replace(phone=EDGE if symbol.phone == EDGE else "", stress="")
        return self._alike.setdefault(kind, character)
