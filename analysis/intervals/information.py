"""How much the tokens say about the rates, given that their derivations are hidden (Louis, 1982).

All of it is on the logit scale, where a term's score for a rule is applied - sites * p.
"""

from collections.abc import Callable, Iterator
from functools import reduce
from itertools import pairwise
from operator import add
from typing import NamedTuple

import numpy as np
import scipy

from lenite.analysis.arrays import Flags, Floats, Integers, Sparse, fetch_columns, ratio, sorting, sparse
from lenite.analysis.em.cells import Cells
from lenite.analysis.em.tokens import Tokens, in_threads
from lenite.schema.statements import Connection

SAMPLED_CANDIDATES = 400_000
LEAST_SAMPLED_IN_GROUP = 50_000
MOST_DENSE_WIDTH, MOST_DENSE_GROUPS, MOST_DENSE_SCORES = 64, 1000, 2**25


class Terms(NamedTuple):
    weight: Sparse
    """Cells by terms."""

    applied: Sparse
    """Terms by parameters."""

    sites: Sparse
    owner: Integers
    """As in `Cells`."""


class Moments(NamedTuple):
    """Sums over tokens. `scores` and `sites` have a row for each speaker."""

    missing: Sparse
    scores: Sparse
    sites: Sparse
    expected: Callable[[Sparse], Sparse]
    """From any numbers that the terms have, to each speaker's expected sums of them."""


def load_terms(db: Connection, cells: Cells) -> Terms:
    terms = fetch_columns(db, "SELECT cell, term_id, weight FROM em_term")
    tags = fetch_columns(db, "SELECT term_id, parameter_id, applied, unapplied FROM em_term_tag")
    count = int(terms["term_id"].max(initial=-1)) + 1
    places, shape = (tags["term_id"], tags["parameter_id"]), (count, len(cells.owner))
    return Terms(
        sparse((terms["weight"], (terms["cell"], terms["term_id"])), shape=(len(cells.cell_owner), count)),
        sparse((tags["applied"].astype(float), places), shape=shape),
        sparse(((tags["applied"] + tags["unapplied"]).astype(float), places), shape=shape),
        cells.owner,
    )


def sampled_tokens(cells: Cells) -> list[Tokens]:
    """Enough to steer by: each cell's certain tokens as one, and in a large group one doubtful token in so many."""
    allowed = max(SAMPLED_CANDIDATES // len(cells.groups), LEAST_SAMPLED_IN_GROUP)
    one_in, random = 1 + cells.candidates // allowed, np.random.default_rng(0)
    if (one_in == 1).all():
        return cells.spans
    parts, certain = [], np.zeros(len(cells.cell_owner))
    for tokens in cells.spans:
        doubtful, copies, matrix = tokens.candidates > 1, one_in[tokens.group], tokens.likelihood
        certain += np.bincount(matrix.indices[matrix.indptr[:-1][~doubtful]], minlength=len(certain))
        parts.append(
            tokens._replace(copies=copies).among(doubtful & (random.random(len(copies)) * copies < 1))
        )
    each_cell = scipy.sparse.eye_array(len(certain), format="csr")
    parts.append(Tokens(each_cell, certain, cells.cell_owner, cells.cell_owner).among(certain > 0))
    likelihoods, weights, _, groups = zip(*parts, strict=True)
    group = np.concatenate(groups)
    return [Tokens(scipy.sparse.vstack(likelihoods), np.concatenate(weights), np.zeros_like(group), group)]


def _priors(terms: Terms, p: Floats) -> tuple[Floats, Sparse, Sparse]:
    """The cells' priors, terms given cells, and the terms' scores."""
    p = np.clip(p, 1e-12, 1 - 1e-12)
    chance = np.exp(terms.applied @ (np.log(p) - np.log1p(-p)) + terms.sites @ np.log1p(-p))
    term_given_cell, cell_prior = _normalised(terms.weight, chance)
    return cell_prior, term_given_cell, terms.applied - scaled(terms.sites, columns=p)


def clarity(terms: Terms, spans: list[Tokens]) -> tuple[Floats, Floats, Floats]:
    """At even rates, the information that the sound gives, and what more it would if every variant were certain.

    Last come the sites of the tokens that a model has scored, each counted as far as its variants tell of the rule.
    """
    cell_prior, term_given_cell, term_score = _priors(terms, np.full(len(terms.owner), 0.5))
    cell_score, sounds = term_given_cell @ term_score, _sounds(spans, cell_prior)
    heard = _squared_scores(terms.owner, spans, sounds, scaled(cell_score, rows=cell_prior)).diagonal()

    def per_prior(span: tuple[Tokens, Floats]) -> Floats:
        """Of all tokens, and of those with rivals."""
        tokens, sound = span
        return (
            np.stack([tokens.copies, tokens.copies * (tokens.candidates > 1)]) / sound
        ) @ tokens.likelihood

    said = cell_prior * reduce(add, in_threads(per_prior, zip(spans, sounds, strict=True)))
    if_certain, rivalled = said @ cell_score.power(2)
    unheard, scored = if_certain - heard, 4 * rivalled
    return heard, np.where(unheard > 1e-9 * heard, unheard, 0), scored


def moments(terms: Terms, spans: list[Tokens], p: Floats, speakers: int = 1) -> Moments:
    cell_prior, term_given_cell, term_score = _priors(terms, p)
    joint = scaled(term_given_cell, rows=cell_prior)
    cell_score = joint @ term_score
    sounds = _sounds(spans, cell_prior)

    def per_prior(tokens: Tokens, sound: Floats) -> Sparse:
        """Each speaker's expected tokens of each cell, over its prior."""
        rows = np.arange(len(sound), dtype=np.int32)
        spoke = sparse(
            (tokens.copies / sound, (tokens.speaker * (speakers > 1), rows)), shape=(speakers, len(rows))
        )
        return spoke @ tokens.likelihood

    said = list(in_threads(lambda span: per_prior(*span), zip(spans, sounds, strict=True)))

    def sums(of_cells: Sparse) -> Sparse:
        return reduce(add, in_threads(lambda span: span @ of_cells, said))

    term_tokens = sum(span.sum(axis=0) for span in said) @ joint
    complete = term_score.T @ scaled(term_score, rows=term_tokens)
    return Moments(
        sparse(complete - _squared_scores(terms.owner, spans, sounds, cell_score)),
        sums(cell_score),
        sums(joint @ terms.sites),
        lambda of_terms: sums(joint @ of_terms),
    )


def _sounds(spans: list[Tokens], cell_prior: Floats) -> list[Floats]:
    """The probability of each token's sound."""
    return list(in_threads(lambda tokens: np.maximum(tokens.likelihood @ cell_prior, 1e-290), spans))


def _squared_scores(owner: Integers, spans: list[Tokens], sounds: list[Floats], cell_score: Sparse) -> Sparse:
    """The sum of each token's score times itself. `cell_score` is already multiplied by the cells' priors.

    A token has scores only for its own group's parameters. Where these are few, dense rows are far quicker.
    """
    sizes = np.bincount(owner)
    width, firsts = sizes.max(), sizes.cumsum() - sizes
    weighed = [(tokens, np.sqrt(tokens.copies) / sound) for tokens, sound in zip(spans, sounds, strict=True)]
    shape = cell_score.shape[0], width
    if width > MOST_DENSE_WIDTH or len(sizes) > MOST_DENSE_GROUPS or shape[0] * width > MOST_DENSE_SCORES:

        def squares(span: tuple[Tokens, Floats]) -> Sparse:
            score = scaled(span[0].likelihood @ cell_score, rows=span[1])
            return score.T @ score

        return reduce(add, in_threads(squares, weighed))
    columns = cell_score.indices - firsts[owner][cell_score.indices]
    dense = sparse((cell_score.data, columns, cell_score.indptr), shape=shape).toarray()

    def blocks(span: tuple[Tokens, Floats]) -> Floats:
        (likelihood, _, _, group), weight = span
        score, found = likelihood @ dense, np.zeros((len(sizes), width, width))
        score *= weight[:, None]
        order = sorting(group)
        score, ends = score[order], np.searchsorted(group[order], np.arange(len(sizes) + 1))
        for own, (first, end) in zip(found, pairwise(ends), strict=True):
            own += score[first:end].T @ score[first:end]
        return found

    total = reduce(add, in_threads(blocks, weighed))
    group, row, column = np.nonzero(total)
    places = firsts[group] + row, firsts[group] + column
    return sparse((total[group, row, column], places), shape=(len(owner), len(owner)))


def covariances(terms: Terms, spans: list[Tokens], p: Floats, counts: Sparse) -> tuple[Floats, Sparse]:
    """Of sums of the terms' `counts`, given the sound: each one's variance, and its covariance with each score."""
    cell_prior, term_given_cell, term_score = _priors(terms, p)
    cell_count, cell_score = term_given_cell @ counts, term_given_cell @ term_score

    def sums(tokens: Tokens) -> tuple[Floats, Floats, Sparse]:
        cell_given_token, _ = _normalised(tokens.likelihood, cell_prior)
        count, score = cell_given_token @ cell_count, cell_given_token @ cell_score
        products = count.T @ scaled(score, rows=tokens.copies)
        return tokens.copies @ cell_given_token, tokens.copies @ count.power(2), products

    said, squares, products = reduce(lambda a, b: tuple(map(add, a, b)), in_threads(sums, spans))
    term_tokens = said @ term_given_cell
    return (
        np.maximum(term_tokens @ counts.power(2) - squares, 0),
        sparse(counts.T @ scaled(term_score, rows=term_tokens) - products),
    )


def observed_blocks(
    found: Moments, p: Floats, owner: Integers, chosen: Flags
) -> Iterator[tuple[Integers, Floats]]:
    """For the chosen parameters' groups, a batch of each size: their parameters, and their observed information.

    It is scaled so that it would be the identity if nothing were hidden. A rate that the likelihood pulls
    away from 0 or 1 gets the curvature of the probability scale, since the logit scale's is negative there.
    """
    p = np.clip(p, 1e-12, 1 - 1e-12)
    complete = found.sites.sum(axis=0) * p * (1 - p)
    scale = ratio(np.ones_like(p), np.sqrt(complete), 0.0)
    diagonal = 1 + np.maximum(found.scores.sum(axis=0) * (1 - 2 * p), 0) * scale**2
    missing = scaled(found.missing, rows=scale, columns=scale).tocoo()
    sizes = np.bincount(owner)
    starts = np.cumsum(sizes) - sizes
    for size in np.unique(sizes[owner[chosen]]):
        members = np.flatnonzero(chosen & (sizes[owner] == size)).reshape(-1, size)
        batch = np.full(len(sizes), -1)
        batch[owner[members[:, 0]]] = np.arange(len(members))
        inside = batch[owner[missing.row]] >= 0
        row, column = missing.row[inside], missing.col[inside]
        blocks = diagonal[members][:, :, None] * np.eye(size)
        blocks[batch[owner[row]], row - starts[owner[row]], column - starts[owner[row]]] -= missing.data[
            inside
        ]
        yield members, blocks


def scaled(matrix: Sparse, *, rows: Floats | None = None, columns: Floats | None = None) -> Sparse:
    data = matrix.data
    if rows is not None:
        data = data * np.repeat(rows, np.diff(matrix.indptr))
    if columns is not None:
        data = data * columns[matrix.indices]
    # SciPy sorts indices in place when it sees fit, so two matrices must never share them.
    return sparse((data, matrix.indices.copy(), matrix.indptr.copy()), shape=matrix.shape)


def _normalised(matrix: Sparse, columns: Floats) -> tuple[Sparse, Floats]:
    """Its rows sum to 1 once its columns are weighed. What they summed to is returned too."""
    totals = matrix @ columns
    return scaled(matrix, rows=1 / np.maximum(totals, 1e-290), columns=columns), totals
