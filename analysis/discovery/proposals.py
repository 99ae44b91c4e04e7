"""From counts of changes to rules: the best family first, then the best of what that leaves unexplained."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.sparse import vstack

from lenite.analysis.arrays import Flags, Floats, Integers
from lenite.analysis.discovery import search
from lenite.analysis.discovery.contexts import Axis
from lenite.analysis.discovery.families import families, rule_lines
from lenite.analysis.discovery.likelihood import FOLDS
from lenite.analysis.discovery.search import Region, Space, baseline, best_region, rows_of
from lenite.analysis.discovery.tally import Change, Tally
from lenite.analysis.discovery.validation import cross_validate, folds_of, p_value
from lenite.rules.phones import PhoneSet

LEAST_GAIN = 10.0
"""In bits: the speech that was left out is a thousand times likelier with the rule."""

LEAST_SUPPORT = 5
LEAST_WORDS = 3
"""A change in fewer belongs in the dictionary."""

LEAST_RATE = 0.05
LEAST_TIMES_BACKGROUND = 2.0
MOST_RULES = 20
FALSE_MARKS = 0.05
"""The chance that a group like the others is given any rule."""

_EXAMPLES = 3


class Proposal(NamedTuple):
    lines: list[str]
    support: int
    sites: int
    rate: float
    others_rate: float | None
    speakers: int
    words: int
    gain: float
    examples: str


class _Candidate(NamedTuple):
    proposal: Proposal
    covers: dict[Change, Flags]


class Proposer:
    """Finds the rules of the units `inside`. If those are not all, a rule must set them apart from the rest."""

    def __init__(self, tally: Tally, inside: Flags, phone_set: PhoneSet) -> None:
        self._tally, self._inside, self._phone_set = tally, inside, phone_set
        self._contrasting = not inside.all()
        self._fold = folds_of(inside)
        self._dealt = np.eye(2 * FOLDS)[self._fold + FOLDS * ~inside]
        self._sites = tally.sites @ self._dealt
        self._instances = tally.instances.filter(pl.lit(pl.Series(inside)).gather(pl.col("unit")))
        support = self._instances.group_by("old", "new").len().sort("len", "old", "new", descending=True)
        counts = {Change(old, new): count for old, new, count in support.rows()}
        self._families = [
            f for f in families(counts, phone_set) if sum(map(counts.__getitem__, f)) >= LEAST_SUPPORT
        ]
        self._open = {change: np.ones(len(tally.settings[change.old]), dtype=bool) for change in counts}

    def proposals(self) -> Iterator[Proposal]:
        found = {family: self._candidate(family) for family in self._families}
        for _ in range(MOST_RULES):
            best = max(filter(None, found.values()), key=lambda each: each.proposal.gain, default=None)
            if best is None:
                return
            yield best.proposal
            for change, covered in best.covers.items():
                self._open[change] &= ~covered
            found |= {family: self._candidate(family) for family in found if best.covers.keys() & set(family)}

    def _candidate(self, family: Sequence[Change]) -> _Candidate | None:
        own = [self._tally.settings[change.old] for change in family]
        settings, member = np.concatenate(own), np.repeat(np.arange(len(family)), list(map(len, own)))
        space = Space(
            member, [Axis(a.choices, a.values[settings]) for a in self._tally.axes], self._contrasting
        )
        is_open = np.concatenate([self._open[change] for change in family])
        changed = vstack([self._tally.changed[change] for change in family], format="csr")
        background = np.array([self._tally.background[change] for change in family])[member]
        n, k = (self._sites[settings].T * is_open, (changed @ self._dealt).T * is_open)
        counts = np.stack([n[:FOLDS], k[:FOLDS], n[:FOLDS] * background, n[FOLDS:], k[FOLDS:]], axis=-1)
        region = best_region(space, counts.sum(axis=0))
        rows = rows_of(region, space) & is_open
        total = counts.sum(axis=0)[rows].sum(axis=0)
        inserts_everywhere = not family[0].old and not any(region.conditions)
        if region.score <= 0 or inserts_everywhere or not _stands_out(total):
            return None
        held_out = cross_validate(space, counts)
        if held_out.gain < LEAST_GAIN:
            return None
        if self._contrasting:
            tested = np.array(held_out.rows, dtype=float) * is_open
            units = self._fold, np.arange(len(self._fold))
            chance = p_value(
                (tested @ changed)[units], (tested @ self._tally.sites[settings])[units], self._inside
            )
            if chance > FALSE_MARKS / len(self._families):
                return None
        covers = {change: rows[member == at] for at, change in enumerate(family) if region.members[at]}
        proposal = self._described(covers, region, total, held_out.gain)
        return _Candidate(proposal, covers) if proposal.words >= LEAST_WORDS else None

    def _described(self, covers: dict[Change, Flags], region: Region, total: Floats, gain: float) -> Proposal:
        instances = pl.concat(
            self._instances_of(change, self._tally.settings[change.old][rows])
            for change, rows in covers.items()
        )
        commonest = instances.group_by("word", "phones", "heard").len()
        commonest = commonest.sort("len", "word", "phones", "heard", descending=[True, False, False, False])
        examples = commonest.unique("word", keep="first", maintain_order=True).head(_EXAMPLES)
        stress, left, right = (
            axis.choices.conditions[at].text
            for axis, at in zip(self._tally.axes, region.conditions, strict=True)
        )
        others = total[search.OTHERS_SITES]
        return Proposal(
            rule_lines(list(covers), stress, left, right, self._phone_set),
            support=len(instances),
            sites=round(total[search.SITES]),
            rate=total[search.CHANGED] / total[search.SITES],
            others_rate=total[search.OTHERS_CHANGED] / others if others else None,
            speakers=instances["speaker_id"].n_unique(),
            words=instances["word"].n_unique(),
            gain=gain,
            examples="; ".join(f"{word}: {phones} -> {heard}" for word, phones, heard, _ in examples.rows()),
        )

    def _instances_of(self, change: Change, settings: Integers) -> pl.DataFrame:
        return self._instances.filter(
            pl.col("setting").is_in(settings.tolist()), old=change.old, new=change.new
        )


def _stands_out(total: Floats) -> bool:
    least_rate = max(LEAST_RATE, LEAST_TIMES_BACKGROUND * float(baseline(total, contrasting=False)))
    return bool(total[search.CHANGED] >= max(LEAST_SUPPORT, least_rate * total[search.SITES]))
