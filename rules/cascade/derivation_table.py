"""The derivations of many base forms as columns, for storing in bulk.

Only the distinct stretches are derived in Python. Finding them in the words and multiplying them out are
done on arrays, for all the words at once.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from lenite.rules.cascade.derivations import expand
from lenite.rules.cascade.rewriter import MAX_DERIVATIONS, MAX_LENGTH, ExcessError
from lenite.rules.cascade.rule_set import RuleSet
from lenite.rules.cascade.stretches import MARGIN, Splitter, Stretch
from lenite.rules.errors import TooManyDerivationsError
from lenite.rules.phones import EDGE, Form
from lenite.rules.ranges import ranges
from lenite.rules.records import Context

Job = tuple[str, Form, Context]
Integers = NDArray[np.int64]

JOBS = pl.Schema(dict.fromkeys(("word", "phones", "context_before", "context_after"), pl.String))
_DERIVATIONS_AT_ONCE = 10_000  # whose arrays stay in the processor's cache
_NOTHING = Stretch("", (((), ()),), 0, 0, True)
_EXCESS = Stretch("", (), 0, 0, True)  # in place of one that passed a cap


class Table(NamedTuple):
    """Derivations are in the order of the jobs and then of `expand`; tags are in the derivations' order."""

    job: NDArray[np.int32]  # for each derivation, an index into the jobs
    surface: pl.Series  # for each derivation, phones joined by spaces
    tag_derivation: NDArray[np.int32]  # for each tag, an index into the two columns above
    tag_rule: NDArray[np.int16]  # an index into `RuleSet.rules`
    tag_place: NDArray[np.int16]
    tag_applied: NDArray[np.bool_]
    too_many: dict[int, TooManyDerivationsError]  # by index, the jobs that passed the cap and have no rows

    def of_jobs(self, kept: NDArray[np.bool_]) -> "Table":
        """As if the other jobs had not been given."""
        own, jobs = kept[self.job], kept.cumsum(dtype=np.int32) - 1
        tags, numbers = own[self.tag_derivation], own.cumsum(dtype=np.int32) - 1
        return Table(
            jobs[self.job[own]],
            self.surface.filter(own),
            numbers[self.tag_derivation[tags]],
            self.tag_rule[tags],
            self.tag_place[tags],
            self.tag_applied[tags],
            {int(jobs[job]): error for job, error in self.too_many.items() if kept[job]},
        )


class _Slots(NamedTuple):
    """The stretches of every job, in order."""

    job: Integers
    stretch: Integers
    offset: Integers  # of its first symbol in the base form


class _Stretches(list[Stretch]):
    """Those that were met, so that arrays can hold their numbers."""

    def __init__(self, splitter: Splitter) -> None:
        super().__init__([_NOTHING, _EXCESS])
        self.splitter, self._numbers = splitter, {"": 0}

    def number(self, text: str) -> int:
        if text not in self._numbers:
            self._numbers[text] = 1
            with suppress(ExcessError):
                self.append(self.splitter.stretches[text])
                self._numbers[text] = len(self) - 1
        return self._numbers[text]


def tabulate(jobs: Sequence[Job] | pl.DataFrame, rules: RuleSet) -> Table:
    """What `expand` gives for each (word, base form, context), or for each row with the columns of `JOBS`.

    Rows with no context are between pauses.
    """
    if not isinstance(jobs, pl.DataFrame):
        jobs = pl.DataFrame([(w, " ".join(base), *context) for w, base, context in jobs], JOBS, orient="row")
    jobs = jobs.with_columns(pl.lit("").alias(name) for name in JOBS if name not in jobs.columns)
    jobs = jobs.select(JOBS.names()).with_columns(pl.col("phones").replace("", EDGE))  # `expand` refuses it
    stretches = _Stretches(rules.splitter)
    numbers, starts, lengths = _symbols(jobs, stretches)
    odd = jobs["word"].is_in(list(rules.reductions)).to_numpy() | (lengths > MAX_LENGTH)
    slots = _merge(numbers, starts, lengths * ~odd, stretches)

    # The few that `split` would refuse or guard go through `expand`, and then count as one stretch.
    firsts = np.searchsorted(slots.job, np.arange(len(jobs)))
    sizes = np.log([len(stretch.outcomes) or np.inf for stretch in stretches])[slots.stretch]
    vanishing = np.array([stretch.can_vanish for stretch in stretches])[slots.stretch]
    counts = np.exp(np.add.reduceat(sizes, firsts).clip(max=99)).round()
    odd |= (counts > MAX_DERIVATIONS) | np.logical_and.reduceat(vanishing, firsts)
    slots.stretch[odd[slots.job] & (slots.stretch > 0)] = stretches.number(rules.splitter.edge)
    too_many = {}
    for index in np.flatnonzero(odd).tolist():
        word, phones, *context = jobs.row(index)
        try:
            derivations = expand(word, tuple(phones.split(" ")), rules, Context(*context))
        except TooManyDerivationsError as error:
            too_many[index], derivations = error, []
        counts[index], slots.offset[firsts[index] + 1] = len(derivations), 0
        slots.stretch[firsts[index] + 1] = len(stretches)
        stretches.append(Stretch("", tuple(derivations), 0, 0, False))
    return _multiply(slots, counts.astype(np.int64), stretches, rules)._replace(too_many=too_many)


def _symbols(jobs: pl.DataFrame, stretches: _Stretches) -> tuple[Integers, ...]:
    """One array of each symbol's stretch, with a 0 before every job; where each job starts; and its length."""
    splitter = stretches.splitter

    def numbered(labels: pl.Series, side: str = "") -> Integers:
        distinct = labels.unique(maintain_order=True)
        texts = [
            splitter.neighbour(label, side).text if side else splitter.encode("", (label,))[1:-1]
            for label in distinct
        ]
        which = labels.cast(pl.Enum(distinct)).to_physical().to_numpy()
        return np.array(list(map(stretches.number, texts)), np.int64)[which]

    labels = jobs["phones"].str.split(" ")
    sizes = labels.list.len().to_numpy().astype(np.int64)
    lengths = sizes + 2 * MARGIN
    starts = np.cumsum(lengths + 1) - lengths
    numbers = np.full((lengths + 1).sum(), stretches.number(splitter.edge))
    numbers[starts - 1] = 0
    numbers[starts] = numbered(jobs["context_before"], "before")
    numbers[starts + lengths - 1] = numbered(jobs["context_after"], "after")
    numbers[ranges(starts + MARGIN, sizes)] = numbered(labels.explode())
    special = jobs["word"].is_in(list(splitter.listed_words)) | jobs["word"].str.contains(" ", literal=True)
    special |= splitter.syllabifies
    for start, (word, phones) in zip(
        starts[special], jobs.select("word", "phones").filter(special).rows(), strict=True
    ):
        text = splitter.encode(word, tuple(phones.split(" ")))
        numbers[start + 1 : start + 1 + len(text)] = list(map(stretches.number, text))
    return numbers, starts, lengths


def _merge(numbers: Integers, starts: Integers, lengths: Integers, stretches: _Stretches) -> _Slots:
    """`Splitter.split`, a symbol at a time in every job. A stretch's number is kept at its last symbol."""
    bits = np.min_scalar_type(
        1 << max(stretches.splitter.scanner.patterns, default=0)
    )  # or Python's integers
    known = np.empty((2, 0), bits)
    widths, kept = np.ones_like(numbers), np.ones(len(numbers), bool)
    for step in range(1, lengths.max(initial=0)):
        here = starts[lengths > step] + step
        while len(here):
            fresh = [(stretch.open_left, stretch.open_right) for stretch in stretches[known.shape[1] :]]
            known = np.hstack([known, np.array(fresh, bits).reshape(-1, 2).T])
            before = here - widths[here]
            joins = np.flatnonzero(known[1][numbers[before]] & known[0][numbers[here]])
            here, before = here[joins], before[joins]
            pairs, which = np.unique(numbers[before] << 32 | numbers[here], return_inverse=True)
            texts = [
                stretches[pair >> 32].text + stretches[pair & 0xFFFFFFFF].text for pair in pairs.tolist()
            ]
            numbers[here] = np.array(list(map(stretches.number, texts)), np.int64)[which]
            widths[here] += widths[before]
            kept[before] = False
    ends = np.flatnonzero(kept)
    job = np.cumsum(numbers[ends] == 0) - 1
    return _Slots(job, numbers[ends], ends - widths[ends] + 1 - starts[job] - MARGIN)


def _multiply(slots: _Slots, counts: Integers, stretches: list[Stretch], rules: RuleSet) -> Table:
    """A derivation's number within its job is read as digits, one for the outcome of each stretch."""
    outcomes = list(chain.from_iterable(stretch.outcomes for stretch in stretches))
    sizes = np.array([len(stretch.outcomes) for stretch in stretches])
    spelled = (
        (" " + pl.Series([" ".join(surface) for surface, _ in outcomes])).replace(" ", "").scatter(0, "\n")
    )
    indices = {rule.name: index for index, rule in enumerate(rules.rules)}
    tags: list[Any] = list(chain.from_iterable(chain.from_iterable(choices for _, choices in outcomes)))
    rule = np.fromiter(map(indices.__getitem__, tags[::3]), np.int16)
    place, applied = np.array(tags[1::3], np.int16), np.array(tags[2::3], bool)
    tag_counts = np.array([len(choices) for _, choices in outcomes])
    first_outcome, first_tag = np.cumsum(sizes) - sizes, np.cumsum(tag_counts) - tag_counts

    silent = np.array([stretch.outcomes == _NOTHING.outcomes for stretch in stretches])
    silent[0] = False  # It begins each job, and spells a new line.
    slots = _Slots(*(column[~silent[slots.stretch] & (counts > 0)[slots.job]] for column in slots))
    edges = np.searchsorted(slots.job, np.arange(len(counts) + 1))
    bases, doublings = sizes[slots.stretch], np.cumsum(np.log2(sizes[slots.stretch]))
    strides = np.exp2(doublings[edges[slots.job + 1] - 1] - doublings).round().astype(np.uint32)
    bases, firsts = bases.astype(np.uint32), first_outcome[slots.stretch]

    job, digits = (
        np.repeat(np.arange(len(counts), dtype=np.int32), counts),
        ranges(0, counts).astype(np.uint32),
    )
    widths, has_tags = np.diff(edges), tag_counts > 0

    def block(start: int) -> tuple[pl.Series, list[Any]]:
        own = slice(start, start + _DERIVATIONS_AT_ONCE)
        width = widths[job[own]]
        slot = ranges(edges[job[own]], width)
        outcome = firsts[slot] + np.repeat(digits[own], width) // strides[slot] % bases[slot]
        lines = spelled.gather(outcome).str.join("").str.split("\n").explode()
        tagged = np.flatnonzero(has_tags[outcome])
        count = tag_counts[outcome[tagged]]
        tag = ranges(first_tag[outcome[tagged]], count)
        derivation = np.repeat(np.arange(start, start + len(width), dtype=np.int32), width)[tagged]
        shift = np.repeat(slots.offset[slot[tagged]].astype(np.int16), count)
        columns = [np.repeat(derivation, count), rule[tag], place[tag] + shift, applied[tag]]
        return lines[1:].str.strip_prefix(" "), columns

    with ThreadPoolExecutor(pl.thread_pool_size()) as threads:
        surfaces, parts = zip(*threads.map(block, range(0, len(job) or 1, _DERIVATIONS_AT_ONCE)), strict=True)
    derivation, rule, place, applied = map(np.concatenate, zip(*parts, strict=True))
    return Table(job, pl.concat(surfaces), derivation, rule, place, applied, {})
