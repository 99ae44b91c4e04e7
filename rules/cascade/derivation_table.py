"""The derivations of many base forms as columns, for storing in bulk."""

from array import array
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lenite.rules.cascade.derivations import expand, split
from lenite.rules.cascade.rule_set import RuleSet
from lenite.rules.cascade.stretches import MARGIN, Stretch
from lenite.rules.errors import TooManyDerivationsError
from lenite.rules.phones import Form
from lenite.rules.records import Context

Job = tuple[str, Form, Context]

# A tag travels as four bytes: the rule's index, the place, and in the lowest bit whether it applied.
_RULE_SHIFT = 16
_TAG_BYTES = 4


class Table(NamedTuple):
    """Derivations are in the order of the jobs and then of `expand`; tags are in the derivations' order."""

    job: NDArray[np.int32]  # for each derivation, an index into the jobs
    surface: list[str]  # for each derivation, phones joined by spaces
    tag_derivation: NDArray[np.int32]  # for each tag, an index into the two columns above
    tag_rule: NDArray[np.int16]  # an index into `RuleSet.rules`
    tag_place: NDArray[np.int16]
    tag_applied: NDArray[np.bool_]
    too_many: dict[int, TooManyDerivationsError]  # by index, the jobs that passed the cap and have no rows


def tabulate(jobs: Sequence[Job], rules: RuleSet) -> Table:
    """What `expand` gives for each (word, base form, context)."""
    indices = {rule.name: index for index, rule in enumerate(rules.rules)}
    surfaces: list[str] = []
    packed = bytearray()
    sizes = array("i")
    counts = [0] * len(jobs)
    too_many = {}
    for index, (word, base, context) in enumerate(jobs):
        try:
            if word in rules.reductions:
                derivations = expand(word, base, rules, context)
                forms = [" ".join(derivation.surface) for derivation in derivations]
                tags = [_pack(derivation.tags, 0, indices) for derivation in derivations]
            else:
                forms, tags = _multiply(split(word, base, rules, context), indices)
        except TooManyDerivationsError as error:
            too_many[index] = error
            continue
        counts[index] = len(forms)
        surfaces += forms
        packed += b"".join(tags)
        sizes.extend(map(len, tags))
    codes = np.frombuffer(packed, np.int32)
    return Table(
        np.repeat(np.arange(len(jobs), dtype=np.int32), counts),
        surfaces,
        np.repeat(np.arange(len(surfaces), dtype=np.int32), np.frombuffer(sizes, np.int32) // _TAG_BYTES),
        (codes >> _RULE_SHIFT).astype(np.int16),
        (codes.astype(np.uint16) >> 1).astype(np.int16),
        (codes & 1).astype(np.bool_),
        too_many,
    )


def _pack(tags: Iterable[tuple[str, int, bool]], offset: int, indices: dict[str, int]) -> bytes:
    codes = [indices[rule] << _RULE_SHIFT | place + offset << 1 | applied for rule, place, applied in tags]
    return array("i", codes).tobytes()


def _multiply(stretches: list[Stretch], indices: dict[str, int]) -> tuple[list[str], list[bytes]]:
    forms, tags = [""], [b""]
    fixed = ""  # phones with no choice, held back so that they are added once
    offset = -MARGIN
    for stretch in stretches:
        endings = stretch.spelled
        if len(endings) == 1:
            fixed += endings[0]
        else:
            if offset not in stretch.packed:
                stretch.packed[offset] = [_pack(choices, offset, indices) for _, choices in stretch.outcomes]
            more_tags = stretch.packed[offset]
            forms = [f"{form}{fixed}{ending}" for form in forms for ending in endings]
            tags = [earlier + more for earlier in tags for more in more_tags] if len(tags) > 1 else more_tags
            fixed = ""
        offset += len(stretch.text)
    return [(form + fixed)[1:] for form in forms], tags
