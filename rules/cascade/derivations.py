"""From a base form to its tagged derivations."""

from collections import Counter
from difflib import SequenceMatcher
from functools import partial
from typing import NamedTuple

from lenite.rules.cascade.rewriter import MAX_DERIVATIONS, TOO_MANY, ExcessError
from lenite.rules.cascade.rule_set import RuleSet
from lenite.rules.cascade.stretches import MARGIN, Stretch
from lenite.rules.errors import RuleError, TooManyDerivationsError
from lenite.rules.phones import EDGE, Form, without_stress
from lenite.rules.records import BETWEEN_PAUSES, Context, Derivation, Tag, choice_tags

_derivation = partial(tuple.__new__, Derivation)  # skips the Python call that a NamedTuple makes
_BETWEEN_VOWELS = Context("ah0", "ah0")


class SurfaceForm(tuple[str, ...]):
    """An entry of a dictionary of surface forms, to which `surfaces` applies no rule."""


class Branch(NamedTuple):
    """What the phone rules start from, once it is settled whether the words are reduced to one."""

    word: str
    base: Form
    tags: tuple[Tag, ...]


def expand(word: str, base: Form, rules: RuleSet, context: Context = BETWEEN_PAUSES) -> list[Derivation]:
    """Every derivation. Whatever the rules' rates, the derivations' probabilities sum to 1."""
    if word not in rules.reductions:
        return _multiply(split(word, base, rules, context))
    derivations = []
    for branch in branches(word, base, rules):
        places = corresponding_places(branch.base, base)
        for surface, tags in _multiply(split(branch.word, branch.base, rules, context)):
            moved = tuple(Tag(rule, places[place], applied) for rule, place, applied in tags)
            derivations.append(Derivation(surface, branch.tags + moved))
    return derivations


def surfaces(word: str, base: Form, rules: RuleSet, context: Context = BETWEEN_PAUSES) -> list[Form]:
    """The distinct surface forms of `expand`, in its order, for less work."""
    if isinstance(base, SurfaceForm):
        return [without_stress(base, rules.phone_set)]
    found: list[Form] = []
    for branch in branches(word, base, rules):
        forms: list[Form] = [()]
        for stretch in split(branch.word, branch.base, rules, context):
            endings = dict.fromkeys([surface for surface, _ in stretch.outcomes])
            forms = [form + ending for form in forms for ending in endings]
        found += forms
    return list(dict.fromkeys(found))


def underlying_forms(
    word: str, bases: tuple[Form, ...], rules: RuleSet, context: Context = BETWEEN_PAUSES
) -> tuple[Form, ...]:
    """One dictionary's base forms for a word, less those that only spell out what the rules do to another.

    CMUdict lists "last" with and without its t. Kept, the short form would explain each deletion with
    no site, and pull the rule's rate down. No surface form is lost by leaving it out.
    """
    fuller = _fuller_forms(word, bases, rules, context)
    return tuple(base for base in bases if base not in fuller)


def seen_by_neighbours(word: str, bases: tuple[Form, ...], rules: RuleSet) -> tuple[Form, ...]:
    """For each base form, the one whose edges its neighbours' rules see: "him" has its h, though listed without."""
    if len({(base[0], base[-1]) for base in bases}) < 2:
        return bases
    fuller = _fuller_forms(word, bases, rules, _BETWEEN_VOWELS)
    return tuple(fuller.get(base, base) for base in bases)


def _fuller_forms(word: str, bases: tuple[Form, ...], rules: RuleSet, context: Context) -> dict[Form, Form]:
    """The base forms that the rules derive from another, each with that other."""
    if len(bases) < 2:
        return {}
    phones = {base: without_stress(base, rules.phone_set) for base in bases}  # Stress alone is no change.
    if len(set(phones.values())) < 2:
        return {}
    try:
        reach = {base: set(surfaces(word, base, rules, context)) for base in bases}
    except TooManyDerivationsError:
        return {}
    return {
        base: other
        for other in sorted(bases, key=lambda form: len(reach[form]))
        for base in bases
        if reach[base] < reach[other] and phones[base] != phones[other]
    }


def branches(word: str, base: Form, rules: RuleSet) -> list[Branch]:
    refused: tuple[Tag, ...] = ()
    reduced = []
    for name, reduction in rules.reductions.get(word, ()):
        for form, choices in zip(reduction.forms, choice_tags(name, len(reduction.forms)), strict=True):
            tags = (Tag(rule, 0, applied) for rule, applied in ((name, True), *choices))
            reduced.append(Branch(reduction.spelling, form, (*refused, *tags)))
        refused += (Tag(name, 0, False),)
    return [Branch(word, base, refused), *reduced]


def corresponding_places(reduced: Form, full: Form) -> list[int]:
    """For each phone of a reduced form, the place in the full form that it is counted at."""
    short, long = ([label.rstrip("012") for label in form] for form in (reduced, full))
    places = []
    for _, start, end, full_start, full_end in SequenceMatcher(None, short, long).get_opcodes():
        spoken = [place for place in range(full_start, full_end) if full[place] != EDGE or reduced == full]
        spoken = spoken or [min(full_start, len(full) - 1)]
        places += [spoken[min(index, len(spoken) - 1)] for index in range(end - start)]
    return places


def split(word: str, base: Form, rules: RuleSet, context: Context) -> list[Stretch]:
    """The independent stretches of a base form, the neighbours' phones and the word edges included."""
    if not base or (base[0] == EDGE and not without_stress(base)):
        raise RuleError(f'"{word}" has a base form with no phones. Give it some, or remove the entry.')
    splitter = rules.splitter
    try:
        stretches = splitter.split_between(splitter.encode(word, base), *context)
    except ExcessError as error:
        raise TooManyDerivationsError(word, *error.args) from None
    count = 1
    for stretch in stretches:
        count *= len(stretch.outcomes)
    if count > MAX_DERIVATIONS:
        sites = Counter(
            rule
            for s in stretches
            for rule, _ in {tag[:2]: 0 for _, choices in s.outcomes for tag in choices}
        )
        raise TooManyDerivationsError(word, sites.most_common(1)[0][0], TOO_MANY)
    return stretches


def _multiply(stretches: list[Stretch]) -> list[Derivation]:
    pairs: list[tuple[Form, tuple[Tag, ...]]] = [((), ())]
    fixed: Form = ()  # phones with no choice, held back so that they are added once
    offset = -MARGIN
    for stretch in stretches:
        if len(stretch.outcomes) == 1:
            fixed += stretch.outcomes[0][0]
        else:
            endings = stretch.placed.get(offset) or _place(stretch, offset)
            if fixed:
                endings, fixed = [(fixed + surface, tags) for surface, tags in endings], ()
            pairs = [
                (surface + more, tags + more_tags) for surface, tags in pairs for more, more_tags in endings
            ]
        offset += len(stretch.text)
    return [_derivation((surface + fixed, tags)) for surface, tags in pairs]


def _place(stretch: Stretch, offset: int) -> list[tuple[Form, tuple[Tag, ...]]]:
    placed = stretch.placed[offset] = [
        (surface, tuple([Tag(rule, place + offset, applied) for rule, place, applied in choices]))
        for surface, choices in stretch.outcomes
    ]
    return placed
