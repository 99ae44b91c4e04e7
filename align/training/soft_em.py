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

    def _posteriors(self, rates: Floats, scores: Floats) -> Floats:
        """Of each way to explain a candidate, among those of its token."""
        weights, owners = self._weights(rates) * np.exp(scores)[self._candidate], self.owners[self._candidate]
        shares: Floats = weights / np.bincount(owners, weights)[owners]
        return shares

    def counts(self, rates: Floats, scores: Floats) -> Floats:
        """Each rule's expected sites: those where it did not apply, and those where it did."""
        shares = np.bincount(self._derivation, self._posteriors(rates, scores), self._rows)
        return np.reshape(shares @ self._counts, (-1, 2))

    def estimate(self, scores: Floats, smoothing: Floats | float = 0.5) -> Floats:
        """Each rule's rate, with `smoothing` added to its `counts`."""
        rates = np.full(len(self.rules), 0.5)
        for _ in range(_ITERATIONS):
            sites = self.counts(rates, scores) + smoothing
            rates = sites[:, 1] / sites.sum(axis=1)
        return rates

    def profile(self, rates: Floats, scores: Floats, rule: int, tried: Floats) -> Floats:
        """How much each token's log likelihood gains if one rule has each of the rates `tried`."""
        tags = self._counts[:, [2 * rule, 2 * rule + 1]].toarray()[self._derivation]
        _, first, kind = np.unique(tags @ [1, tags.max() + 1], return_index=True, return_inverse=True)
        shares = csr_array((self._posteriors(rates, scores), (self.owners[self._candidate], kind)))
        gains = np.log([(1 - tried) / (1 - rates[rule]), tried / rates[rule]])
        return np.asarray(np.log(shares @ np.exp(tags[first] @ gains)))

    def clarity(self, scores: Floats) -> tuple[Floats, Floats]:
        """At even rates, the sound's information on each rule's log odds, and what certain variants would add."""
        even = np.full(len(self.rules), 0.5)
        weights = self._weights(even)
        weights /= np.bincount(self._candidate, weights)[self._candidate]
        explained = csr_array((weights, (self._candidate, self._derivation)), (len(scores), self._rows))
        slopes = explained @ (self._counts[:, 1::2] - self._counts[:, ::2]) / 2
        shares = np.bincount(self._candidate, self._posteriors(even, scores))
        heard = (csr_array((shares, (self.owners, np.arange(len(scores))))) @ slopes).power(2).sum(axis=0)
        return heard, np.maximum(shares @ slopes.power(2) - heard, 0)
