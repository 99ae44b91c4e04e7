"""How much the tokens say about the rates, given that their derivations are hidden (Louis, 1982).

All of it is on the logit scale, where a term's score for a rule is applied - sites * p.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lenite.analysis.arrays import Flags, Floats, Integers, Sparse, firsts, ratio, sparse
from lenite.analysis.em.cells import Cells, Question, Wanted, sum_over_cells
from lenite.rules.ranges import ranges

SAMPLED_CANDIDATES = 400_000
LEAST_SAMPLED_IN_GROUP = 50_000


class Moments(NamedTuple):
    """Sums over tokens."""

    missing: Floats
    """Each group's square matrix of its parameters, laid end to end."""

    scores: Floats
    sites: Floats


class SpeakerMoments(NamedTuple):
    """The same, with a column for each parameter. `scores` and `sites` have a row for each speaker."""

    missing: Sparse
    scores: Sparse
    sites: Sparse


def steering_sample(cells: Cells) -> Integers:
    """For each group, one token in so many is enough to steer by."""
    allowed = max(SAMPLED_CANDIDATES // max(len(cells.groups), 1), LEAST_SAMPLED_IN_GROUP)
    return 1 + cells.candidates.astype(int) // allowed


def clarity(cells: Cells) -> Floats:
    """At even rates, the information that the sound gives, and what more it would if every variant were certain.

    Last come the sites of the tokens that a model has scored, each counted as far as its variants tell of the rule.
    """
    count, everyone = len(cells.owner), np.ones(len(cells.groups), dtype=int)
    if not cells.candidates.any():
        return np.zeros((3, count))
    asked = Question(Wanted.CLARITY, everyone, *_chances_and_scores(cells, np.full(count, 0.5)))
    heard, if_certain, rivalled = sum_over_cells(cells, asked, (count, count, count))
    unheard = if_certain - heard
    return np.array([heard, np.where(unheard > 1e-9 * heard, unheard, 0), 4 * rivalled])


def moments(cells: Cells, p: Floats, one_in: Integers) -> Moments:
    """From one token in so many of each group, or from none."""
    return _summed(cells, p, one_in, np.zeros(len(cells.heard.voices.group), dtype=int), len(p))


def speaker_moments(cells: Cells, p: Floats) -> SpeakerMoments:
    first, (group, speaker) = cells.layout.first_parameter, cells.heard.voices
    sizes = np.append(np.diff(first), 0)  # for the voices that are in no group
    at, everyone = firsts(sizes[group]), np.ones(len(cells.groups), dtype=int)
    missing, *sums = _summed(cells, p, everyone, at[:-1] - first[group], at[-1])
    places = np.repeat(speaker, sizes[group]), ranges(first[group], sizes[group])
    scores, sites = (sparse((each, places), shape=(speaker.max() + 1, len(p))) for each in sums)
    width = sizes[cells.owner]
    square = sparse((missing, ranges(first[cells.owner], width), firsts(width)), shape=(len(p), len(p)))
    return SpeakerMoments(square, scores, sites)


def _summed(cells: Cells, p: Floats, one_in: Integers, voice_at: Integers, size: int) -> Moments:
    row_at = firsts(np.diff(cells.layout.first_parameter)[cells.owner])
    asked = Question(Wanted.MOMENTS, one_in, *_chances_and_scores(cells, p), row_at, voice_at)
    return Moments(*sum_over_cells(cells, asked, (row_at[-1], size, size)))


def _chances_and_scores(cells: Cells, p: Floats) -> tuple[Floats, Floats]:
    p = np.clip(p, 1e-12, 1 - 1e-12)
    return cells.chances(p), np.column_stack([-p, 1 - p]).ravel()


def observed_blocks(
    found: Moments, p: Floats, owner: Integers, chosen: Flags
) -> Iterator[tuple[Integers, Floats]]:
    """For the chosen parameters' groups, a batch of each size: their parameters, and their observed information.

    It is scaled so that it would be the identity if nothing were hidden. A rate that the likelihood pulls
    away from 0 or 1 gets the curvature of the probability scale, since the logit scale's is negative there.
    """
    p = np.clip(p, 1e-12, 1 - 1e-12)
    scale = ratio(np.ones_like(p), np.sqrt(found.sites * p * (1 - p)), 0.0)
    diagonal = 1 + np.maximum(found.scores * (1 - 2 * p), 0) * scale**2
    sizes = np.bincount(owner)[owner]
    row_at = firsts(sizes)
    for size in np.unique(sizes[chosen]):
        members = np.flatnonzero(chosen & (sizes == size)).reshape(-1, size)
        missing = found.missing[row_at[members][:, :, None] + np.arange(size)]
        missing *= scale[members][:, :, None] * scale[members][:, None, :]
        yield members, diagonal[members][:, :, None] * np.eye(size) - missing


def scaled(matrix: Sparse, *, rows: Floats | None = None, columns: Floats | None = None) -> Sparse:
    data = matrix.data
    if rows is not None:
        data = data * np.repeat(rows, np.diff(matrix.indptr))
    if columns is not None:
        data = data * columns[matrix.indices]
    # SciPy sorts indices in place when it sees fit, so two matrices must never share them.
    return sparse((data, matrix.indices.copy(), matrix.indptr.copy()), shape=matrix.shape)
