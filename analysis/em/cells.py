"""The evidence laid out by group. A cell is an outcome in a group, and a term is a pattern of tags in a group."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from lenite.analysis.arrays import Floats, Integers, offer_columns, sparse
from lenite.analysis.em.tokens import Heard, Tokens, in_threads
from lenite.schema.statements import Connection, query, sql_text

MOST_CODES_LISTED = 2**24
"""Past this, codes are numbered by sorting them and not through a table of all that could occur."""


@dataclass(frozen=True)
class Cells:
    """Cells and parameters are in the order of their groups."""

    groups: Integers
    """Each group's code."""

    tokens: Floats
    """How many each group has."""

    candidates: Floats
    """How many each group's doubtful tokens have."""

    parameters: pl.DataFrame
    """Columns `group_id`, `rule_id` and `level`."""

    owner: Integers
    """For each parameter, its group's place in `groups`."""

    cell_owner: Integers
    """The same for each cell."""

    spans: list[Tokens]
    """With a column for each cell, and their groups' places in `groups`."""


def arrange_cells(db: Connection, heard: Heard, speakers: pl.DataFrame | None = None) -> Cells:
    """By the tokens' own groups, or else by the `code` of each speaker whose `key` is given."""
    spans = heard.spans if speakers is None else [_regrouped(tokens, speakers) for tokens in heard.spans]
    groups, places = _numbered([tokens.group for tokens in spans])
    spans = [tokens._replace(group=place) for tokens, place in zip(spans, places, strict=True)]
    outcomes = int(heard.outcome.max()) + 1
    kind = np.int32 if len(groups) * outcomes < 2**31 else np.int64

    def cell_codes(tokens: Tokens) -> Integers:
        firsts = np.repeat(tokens.group.astype(kind) * outcomes, tokens.candidates)
        return firsts + heard.outcome[tokens.likelihood.indices]

    codes, columns = _numbered(list(in_threads(cell_codes, spans)))
    cell_owner, outcome = np.divmod(codes, outcomes)
    offer_columns(
        db,
        "em_cell",
        cell=np.arange(len(codes), dtype=np.int32),
        group_id=groups[cell_owner],
        outcome_id=outcome.astype(np.int32),
    )
    parameters = query(db, sql_text(__package__, "cells"))
    arranged, (tokens, candidates) = [], np.zeros((2, len(groups)))
    for span, cells in zip(spans, columns, strict=True):
        old, counts = span.likelihood, span.candidates
        matrix = sparse((old.data, cells, old.indptr), shape=(len(counts), len(codes)))
        arranged.append(span._replace(likelihood=matrix))
        tokens += np.bincount(span.group, minlength=len(groups))
        candidates += np.bincount(span.group, counts * (counts > 1), len(groups))
    owner = np.searchsorted(groups, parameters["group_id"].to_numpy())
    return Cells(groups, tokens, candidates, parameters, owner, cell_owner, arranged)


def _regrouped(tokens: Tokens, speakers: pl.DataFrame) -> Tokens:
    keys = speakers["key"].to_numpy()
    code = np.full(max(keys.max(initial=0), tokens.speaker.max()) + 1, -1)
    code[keys] = speakers["code"].to_numpy()
    group = code[tokens.speaker]
    return tokens._replace(group=group).among(group >= 0)


def _numbered(parts: list[Integers]) -> tuple[Integers, list[Integers]]:
    """The distinct codes in order, and each part as places among them."""
    size = max((int(part.max(initial=0)) for part in parts), default=0) + 1
    if size > MOST_CODES_LISTED:
        own = list(in_threads(lambda part: np.unique(part, return_inverse=True), parts))
        codes = np.unique(np.concatenate([distinct for distinct, _ in own]), return_counts=True)[0]
        return codes, [np.searchsorted(codes, distinct).astype(np.int32)[at] for distinct, at in own]
    occurs = np.zeros(size, dtype=bool)
    for part in parts:
        occurs[part] = True
    codes, place = np.flatnonzero(occurs), np.zeros(size, dtype=np.int32)
    place[codes] = np.arange(len(codes))
    return codes, list(in_threads(lambda part: place[part], parts))
