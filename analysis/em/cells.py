"""The evidence laid out by group. A cell is a setting in a group, and a parameter is a kind of tag in a group."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np
import polars as pl

from lenite.analysis import em
from lenite.analysis.arrays import THREADS, Floats, Integers, in_threads, numbered, sparse
from lenite.analysis.em.collapse import Heard
from lenite.analysis.em.terms import Lexicon, Terms
from lenite.analysis.em.tokens import Voices


class Layout(NamedTuple):
    """Cells and parameters are in the order of their groups, and tokens in that of their cells."""

    first_token: Integers
    setting: Integers
    group: Integers
    """This and `setting` are for each cell."""

    first_parameter: Integers = np.zeros(0, int)
    kind: Integers = np.zeros(0, int)
    """Of each parameter. `Cells.under` fills these in."""


class Wanted(Enum):
    """What a pass sums."""

    SAID = auto()
    """From each variant's prior, its expected tokens over that prior; and each group's log likelihood."""

    COUNTS = auto()
    """Each parameter's expected -RULE and +RULE tags; and each group's log likelihood."""

    CLARITY = auto()
    """Each parameter's squared scores: of the tokens; of their variants; and of the variants of tokens with rivals."""

    MOMENTS = auto()
    """The covariance of the scores given the sound; and each voice's expected scores; and sites."""


class Question(NamedTuple):
    wanted: Wanted
    one_in: Integers
    """The pass takes one token in so many of each group, or none."""

    chance: Floats
    """Of each parameter's two tags, as is `score`. For `SAID`, of each variant."""

    score: Floats = np.zeros(0)
    row_at: Integers = np.zeros(0, int)
    """Where each parameter's row of the covariance starts."""

    voice_at: Integers = np.zeros(0, int)
    """A voice's sums for a parameter are at the parameter plus this."""


class Scratch(NamedTuple):
    """What a pass knows of the cell that it is in. Variants and terms are numbered from the setting's first."""

    slot: Integers
    """Each kind's place among the setting's."""

    parameter: Integers
    """Of each slot."""

    place: Integers
    """For each tag, twice its parameter, plus 1 if it applied."""

    met: Integers
    """The variants that the cell's tokens may have been."""

    last_cell: Integers
    prior: Floats
    said: Floats
    """Each variant's expected tokens, over its prior."""

    certain: Floats
    """Its tokens that have no rival."""

    joint: Floats
    """Each term's prior."""

    means: Floats
    """For each variant, its slots' scores and then their sites, times its prior."""

    mean: Floats
    """The same for one token or term."""

    square: Floats


class Cells(NamedTuple):
    groups: Integers
    """Each group's code."""

    tokens: Floats
    """How many each group has."""

    candidates: Floats
    """How many each group's doubtful tokens have."""

    heard: Heard
    """With each voice's place in `groups`."""

    terms: Terms
    kinds: pl.DataFrame
    layout: Layout
    parameters: pl.DataFrame = pl.DataFrame()
    """Columns `group_id`, `rule_id` and `level`."""

    owner: Integers = np.zeros(0, int)
    """For each parameter, its group's place in `groups`."""

    def chances(self, p: Floats) -> Floats:
        """Of each parameter's -RULE and +RULE. A process's tags are counted, but change no derivation's chance."""
        is_process = self.parameters["rule_id"].to_numpy() < 0
        return np.where(is_process[:, None], 1, np.column_stack([1 - p, p])).ravel()

    def under(self, lexicon: Lexicon) -> "Cells":
        """The same tokens, with a parameter for each kind of this lexicon that a group's settings have."""
        terms, kinds = lexicon
        shape = len(self.groups), len(terms.first_kind) - 1, len(kinds)
        first_cell = np.searchsorted(self.layout.group, np.arange(shape[0] + 1))
        settings = sparse((np.ones(first_cell[-1], bool), self.layout.setting, first_cell), shape=shape[:2])
        own = settings @ sparse(
            (np.ones(len(terms.kind), bool), terms.kind, terms.first_kind), shape=shape[1:]
        )
        own.sort_indices()
        owner = np.repeat(np.arange(shape[0]), np.diff(own.indptr))
        return self._replace(
            terms=terms,
            kinds=kinds,
            layout=self.layout._replace(first_parameter=own.indptr.astype(int), kind=own.indices.astype(int)),
            parameters=pl.DataFrame({"group_id": self.groups[owner]}).hstack(kinds[own.indices]),
            owner=owner,
        )


def arrange_cells(heard: Heard, speakers: pl.DataFrame | None = None) -> Cells:
    """By the tokens' own groups, or else by the `code` of each speaker whose `key` is given."""
    tokens, (code, speaker) = heard.tokens, heard.voices
    if speakers is not None:
        code = pl.Series(speaker).replace_strict(speakers["key"], speakers["code"], default=-1).to_numpy()
    codes, owner = np.unique(code, return_inverse=True)
    starts, doubtful = np.empty(len(tokens.voice) + 1, int), np.zeros(len(codes))
    starts = starts[: em.sorting.find_cells(tokens, owner, starts, doubtful)]
    group = owner[tokens.voice[starts]]
    if (group[1:] < group[:-1]).any() or (codes[group] < 0).any():
        order, _ = em.sorting.by_key(owner[tokens.voice], len(codes))
        kept = tokens.take(order[(code >= 0)[tokens.voice[order]]])
        return arrange_cells(heard._replace(tokens=kept), speakers)
    present, cell_group = numbered(group)
    place = np.full(len(codes), len(present))  # for a voice with no tokens, past the last group
    place[present] = np.arange(len(present))
    layout = Layout(np.append(starts, len(tokens.voice)), tokens.setting[starts], cell_group)
    sizes = np.bincount(cell_group, np.diff(layout.first_token)).astype(float), doubtful[present]
    heard = heard._replace(voices=Voices(place[owner], speaker))
    return Cells(codes[present], *sizes, heard, *heard.rules, layout).under(heard.rules)


def sum_over_cells(cells: Cells, asked: Question, sizes: tuple[int, int, int]) -> list[Floats]:
    """The sums that are wanted, which have these sizes. Each thread takes its share of the cells."""
    terms, kinds = cells.terms, len(cells.kinds)
    slots, variants, most_terms = (
        np.diff(first).max(initial=0)
        for first in (terms.first_kind, terms.first_variant, terms.first_term[terms.first_variant])
    )

    def share(thread: int) -> tuple[Floats, ...]:
        scratch = Scratch(
            slot=np.zeros(kinds, np.uint32),
            parameter=np.zeros(slots, np.uint32),
            place=np.zeros(2 * kinds, np.uint32),
            met=np.zeros(variants + 1, np.uint32),
            last_cell=np.full(variants, -1),
            prior=np.zeros(variants),
            said=np.zeros(variants),
            certain=np.zeros(variants),
            joint=np.zeros(most_terms),
            means=np.zeros((variants, 2 * slots + 3)),  # which are read four at a time
            mean=np.zeros(2 * slots + 3),
            square=np.zeros((slots, slots)),
        )
        own, sums = np.arange(thread, len(cells.layout.group), THREADS), tuple(map(np.zeros, sizes))
        em.passes.over_cells(cells.heard.tokens, terms, cells.layout, scratch, own, asked, sums)
        return sums

    return [sum(parts[1:], parts[0]) for parts in zip(*in_threads(share, range(THREADS)), strict=True)]
