"""The evidence laid out by group. A cell is a setting in a group, and a parameter is a kind of tag in a group."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from lenite.analysis import em
from lenite.analysis.arrays import THREADS, Flags, Floats, Integers, firsts, in_threads, sparse
from lenite.analysis.em.collapse import Heard
from lenite.analysis.em.terms import Lexicon, Terms
from lenite.analysis.em.tokens import Voices


class Layout(NamedTuple):
    """Cells and parameters are in the order of their groups, and tokens in that of their cells."""

    first_token: Integers
    setting: Integers
    group: Integers
    """This and `setting` are for each cell."""

    first_parameter: Integers
    kind: Integers
    """Of each parameter."""


class Scratch(NamedTuple):
    """What a pass knows of the cell that it is in. Variants and terms are numbered from the setting's first."""

    slot: Integers
    """Each kind's place among the setting's."""

    parameter: Integers
    """Of each slot."""

    place: Integers
    """For each tag, twice its parameter, plus 1 if it applied."""

    wanted: Integers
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
    parameters: pl.DataFrame
    """Columns `group_id`, `rule_id` and `level`."""

    owner: Integers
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
    """By the tokens' own groups. One group can be parted by the `code` of each speaker whose `key` is given."""
    tokens, (code, speaker) = heard.tokens, heard.voices
    if speakers is not None:
        code = pl.Series(speaker).replace_strict(speakers["key"], speakers["code"], default=-1).to_numpy()
    counted = (code >= 0) & (np.bincount(tokens.voice, minlength=len(code)) > 0)
    groups = np.unique(code[counted])
    owner = np.where(counted, np.searchsorted(groups, code), len(groups)).astype(np.int32)
    if speakers is not None:
        order, first = em.sorting.by_key(owner[tokens.voice], len(groups) + 1)
        tokens = tokens.take(order[: first[-2]])
    group = owner[tokens.voice]
    changes = (group[1:] != group[:-1]) | (tokens.setting[1:] != tokens.setting[:-1])
    starts = np.flatnonzero(np.append(len(group) > 0, changes))
    first_token = np.searchsorted(group, np.arange(len(groups) + 1, dtype=np.int32))
    rivals = np.diff(tokens.first_candidate)
    candidates = np.diff(firsts(rivals * (rivals > 1))[first_token])
    layout = Layout(np.append(starts, len(group)), tokens.setting[starts], group[starts], starts, starts)
    heard = heard._replace(tokens=tokens, voices=Voices(owner, speaker))
    sizes = np.diff(first_token).astype(float), candidates.astype(float)
    return Cells(groups, *sizes, heard, *heard.rules, layout, pl.DataFrame(), starts).under(heard.rules)


def sum_over_cells(
    one_pass: Callable[..., None],
    cells: Cells,
    one_in: Flags | Integers,
    given: object,
    sizes: Sequence[int],
) -> list[Floats]:
    """The sums, of these sizes, that a function of `passes` makes. Each thread takes its share of the cells."""
    terms, kinds = cells.terms, len(cells.kinds)
    slots, variants, most_terms = (
        np.diff(first).max(initial=0)
        for first in (terms.first_kind, terms.first_variant, terms.first_term[terms.first_variant])
    )

    def share(thread: int) -> list[Floats]:
        scratch = Scratch(
            *(np.full(size, -1) for size in (kinds, slots, 2 * kinds, variants, variants)),
            *(np.zeros(size) for size in (variants, variants, variants, most_terms)),
            *(np.zeros(size) for size in ((variants, 2 * slots), 2 * slots, (slots, slots))),
        )
        own = np.arange(thread, len(cells.layout.group), THREADS)
        sums: list[Floats] = [np.zeros(size) for size in sizes]
        one_pass(cells.heard.tokens, terms, cells.layout, scratch, own, one_in.astype(int), given, *sums)
        return sums

    return [sum(parts[1:], parts[0]) for parts in zip(*in_threads(share, range(THREADS)), strict=True)]
