"""Soft EM over tokens in memory, for training. A study's own estimates are made in SQL."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from lenite.align.search.decoder import Lexicon
from lenite.rules import Context, Form, RuleSet, expand, underlying_forms
from lenite.schema.records import Token

Floats = NDArray[np.float64]
_ITERATIONS = 40


class Derivations:
    """The derivations of every candidate of some counted tokens. Scores run parallel to the candidates."""

    def __init__(self, tokens: Sequence[Token], lexicon: Lexicon, rules: RuleSet) -> None:
        self.rules = [rule.name for rule in rules.rules]
        self.tokens = tokens
        self.firsts = np.cumsum([0, *(len(token.candidates) for token in tokens)])[:-1]
        self.owners = np.repeat(np.arange(len(tokens)), [len(token.candidates) for token in tokens])
        self._tags: list[tuple[int, int]] = []
        self._rows = 0
        known: dict[tuple[str, Context], dict[str, list[int]]] = {}
        explanations = []
        for token in tokens:
            bases = lexicon[token.word]
            key = token.word, rules.context(bases, token.before, token.after, word=token.word)
            if key not in known:
                known[key] = self._derive(*key, bases, rules)
            explanations += [known[key][candidate.phones] for candidate in token.candidates]
        self._candidate = np.repeat(np.arange(len(explanations)), [len(rows) for rows in explanations])
        self._derivation = np.array([row for rows in explanations for row in rows], int)
        places = np.array(self._tags, int).reshape(-1, 2).T
        self._counts = csr_array((np.ones(len(self._tags)), tuple(places)), (self._rows, 2 * len(self.rules)))

    def _derive(
        self, word: str, context: Context, bases: tuple[Form, ...], rules: RuleSet
    ) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        for base in underlying_forms(word, bases, rules, context):
            for surface, tags in expand(word, base, rules, context):
                rows.setdefault(" ".join(surface), []).append(self._rows)
                self._tags += [(self._rows, 2 * self.rules.index(tag.rule) + tag.applied) for tag in tags]
                self._rows += 1
        return rows

    def scores(self) -> Floats:
        return np.array([candidate.score for token in self.tokens for candidate in token.candidates])

    def normalised(self, scores: Floats) -> Floats:
        """Each candidate's probability among those of its token."""
        weights = np.exp(scores - np.maximum.reduceat(scores, self.firsts)[self.owners]) + 1e-300
        shares: Floats = weights / np.bincount(self.owners, weights)[self.owners]
        return shares

    def _weights(self, rates: Floats) -> Floats:
        return np.exp(self._counts @ np.log(np.stack([1 - rates, rates], axis=1).ravel()))[self._derivation]

    def log_priors(self, rates: Floats) -> Floats:
        return np.log(np.bincount(self._candidate, self._weights(rates)))

    def estimate(self, scores: Floats, smoothing: float = 0.5) -> Floats:
        """Each rule's rate, with `smoothing` sites added to either outcome."""
        rates, owners = np.full(len(self.rules), 0.5), self.owners[self._candidate]
        likelihoods = np.exp(scores)[self._candidate]
        for _ in range(_ITERATIONS):
            weights = self._weights(rates) * likelihoods
            shares = np.bincount(self._derivation, weights / np.bincount(owners, weights)[owners], self._rows)
            sites = (shares @ self._counts).reshape(-1, 2) + smoothing
            rates = sites[:, 1] / sites.sum(axis=1)
        return rates
