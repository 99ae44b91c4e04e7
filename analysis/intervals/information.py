"""How much the tokens say about the rates, given that their derivations are hidden (Louis, 1982).

All of it is on the logit scale, where a term's score for a rule is applied - sites * p.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np

from lenite.analysis.arrays import (
    Columns,
    Flags,
    Floats,
    Integers,
    Sparse,
    fetch_columns,
    offer_columns,
    ratio,
    sparse,
)
from lenite.analysis.em.collapse import Cells
from lenite.schema.statements import Connection, scalar, sql_text

SAMPLED_CANDIDATES = 400_000
LEAST_SAMPLED_IN_GROUP = 5_000
SPANS_AT_ONCE = 2


class Tokens(NamedTuple):
    """Each row stands for `copies` tokens that are alike, and has the likelihood of each cell."""

    likelihood: Sparse
    copies: Floats
    speaker: Integers

    def among(self, cells: Flags) -> "Tokens":
        rows = np.flatnonzero(cells[self.likelihood.indices[self.likelihood.indptr[:-1]]])
        return Tokens(self.likelihood[rows], self.copies[rows], self.speaker[rows])


@dataclass(frozen=True)
class Terms:
    cells: Integers
    cell_group: Integers
    weight: Sparse
    """Cells by terms."""

    applied: Sparse
    """Terms by parameters."""

    sites: Sparse


class Moments(NamedTuple):
    """Sums over tokens. `scores`, `sites` and `terms` have a row for each speaker."""

    missing: Sparse
    scores: Sparse
    sites: Sparse
    terms: Sparse


def load_terms(db: Connection, cells: Cells) -> Terms:
    terms = fetch_columns(db, "SELECT cell, group_id, term_id, weight FROM em_term")
    tags = fetch_columns(db, "SELECT term_id, parameter_id, applied, unapplied FROM em_term_tag")
    codes, first, row = np.unique(terms["cell"], return_index=True, return_inverse=True)
    count = int(terms["term_id"].max(initial=-1)) + 1
    places, shape = (tags["term_id"], tags["parameter_id"]), (count, len(cells.owner))
    return Terms(
        codes,
        np.searchsorted(cells.groups, terms["group_id"][first]),
        sparse((terms["weight"], (row, terms["term_id"])), shape=(len(codes), count)),
        sparse((tags["applied"].astype(float), places), shape=shape),
        sparse(((tags["applied"] + tags["unapplied"]).astype(float), places), shape=shape),
    )


def sampled_tokens(db: Connection, cells: Cells, terms: Terms) -> Tokens:
    """Enough to steer by: every certain token, and in a large group one doubtful token in so many."""
    allowed = max(SAMPLED_CANDIDATES // len(cells.groups), LEAST_SAMPLED_IN_GROUP)
    offer_columns(db, "em_sample", group_id=cells.groups, one_in=1 + cells.candidates // allowed)
    return _tokens(fetch_columns(db, sql_text(__package__, "sampled_tokens")), terms)


def _all_rows(db: Connection, cells: Cells) -> Iterator[Columns]:
    certain = fetch_columns(db, "SELECT speaker_id, cell, tokens::DOUBLE AS tokens FROM em_speaker_cell")
    count = len(certain["cell"])
    yield {**certain, "token_id": np.arange(count), "likelihood": np.ones(count)}
    doubtful = "FROM em_doubtful SELECT * EXCLUDE (group_id) WHERE token_id >= $first AND token_id < $end"
    for first, end in cells.spans:
        rows = fetch_columns(db, doubtful, first=first, end=end)
        yield {**rows, "tokens": np.ones(len(rows["cell"]))}


def _tokens(rows: Columns, terms: Terms) -> Tokens:
    order = np.argsort(rows["token_id"], kind="stable")
    ids = rows["token_id"][order]
    starts = np.flatnonzero(np.concatenate([[True], ids[1:] != ids[:-1]])[: len(ids)])
    likelihood = sparse(
        (
            rows["likelihood"][order].astype(float),
            _places(terms.cells, rows["cell"])[order],
            np.append(starts, len(ids)),
        ),
        shape=(len(starts), len(terms.cells)),
    )
    return Tokens(likelihood, rows["tokens"][order[starts]], rows["speaker_id"][order[starts]])


def _places(known: Integers, wanted: Integers) -> Integers:
    if known[-1] > 8 * len(wanted):
        return np.searchsorted(known, wanted)
    place = np.zeros(known[-1] + 1, dtype=np.int64)
    place[known] = np.arange(len(known))
    return place[wanted]


def _posteriors(terms: Terms, tokens: Tokens, p: Floats) -> tuple[Sparse, Sparse, Sparse]:
    """Cells given tokens, terms given cells, and the terms' scores."""
    p = np.clip(p, 1e-12, 1 - 1e-12)
    chance = np.exp(terms.applied @ (np.log(p) - np.log1p(-p)) + terms.sites @ np.log1p(-p))
    term_given_cell, cell_prior = _normalised(scaled(terms.weight, columns=chance))
    cell_given_token, _ = _normalised(scaled(tokens.likelihood, columns=cell_prior))
    return cell_given_token, term_given_cell, terms.applied - scaled(terms.sites, columns=p)


def clarity(terms: Terms, tokens: Tokens) -> tuple[Floats, Floats, Floats]:
    """At even rates, the information that the sound gives, and what more it would if every variant were certain.

    Last come the sites of the tokens that a model has scored, each counted as far as its variants tell of the rule.
    """
    even = np.full(terms.applied.shape[1], 0.5)
    cell_given_token, term_given_cell, term_score = _posteriors(terms, tokens, even)
    cell_score = term_given_cell @ term_score
    heard = tokens.copies @ (cell_given_token @ cell_score).power(2)
    unheard = tokens.copies @ cell_given_token @ cell_score.power(2) - heard
    rivalled = tokens.copies * (np.diff(tokens.likelihood.indptr) > 1)
    scored = 4 * rivalled @ cell_given_token @ cell_score.power(2)
    return heard, np.where(unheard > 1e-9 * heard, unheard, 0), scored


def moments(terms: Terms, tokens: Tokens, p: Floats, speakers: int = 1) -> Moments:
    cell_given_token, term_given_cell, term_score = _posteriors(terms, tokens, p)
    token_score = cell_given_token @ (term_given_cell @ term_score)
    term_tokens = tokens.copies @ cell_given_token @ term_given_cell
    spoke = sparse(
        (tokens.copies, (tokens.speaker, np.arange(len(tokens.copies)))), shape=(speakers, len(tokens.copies))
    )
    said = spoke @ cell_given_token @ term_given_cell
    return Moments(
        sparse(
            term_score.T @ scaled(term_score, rows=term_tokens)
            - token_score.T @ scaled(token_score, rows=tokens.copies)
        ),
        spoke @ token_score,
        said @ terms.sites,
        said,
    )


def covariances(terms: Terms, tokens: Tokens, p: Floats, counts: Sparse) -> tuple[Floats, Sparse]:
    """Of sums of the terms' `counts`, given the sound: each one's variance, and its covariance with each score."""
    cell_given_token, term_given_cell, term_score = _posteriors(terms, tokens, p)
    term_tokens = tokens.copies @ cell_given_token @ term_given_cell
    count, score = (cell_given_token @ (term_given_cell @ each) for each in (counts, term_score))
    return (
        np.maximum(term_tokens @ counts.power(2) - tokens.copies @ count.power(2), 0),
        sparse(counts.T @ scaled(term_score, rows=term_tokens) - count.T @ scaled(score, rows=tokens.copies)),
    )


def speaker_moments(db: Connection, cells: Cells, terms: Terms, p: Floats) -> Moments:
    speakers = scalar(db, "SELECT max(speaker_id) + 1 FROM speaker")
    parts = []
    with ThreadPoolExecutor(SPANS_AT_ONCE) as pool:
        for rows in _all_rows(db, cells):
            parts.append(pool.submit(lambda span: moments(terms, _tokens(span, terms), p, speakers), rows))
            wait(parts[:-SPANS_AT_ONCE])
    return Moments(*(reduce(add, sums) for sums in zip(*(part.result() for part in parts), strict=True)))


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


def _normalised(matrix: Sparse) -> tuple[Sparse, Floats]:
    totals = matrix @ np.ones(matrix.shape[1])
    return scaled(matrix, rows=1 / np.maximum(totals, 1e-290)), totals
