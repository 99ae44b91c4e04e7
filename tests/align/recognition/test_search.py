"""The decoder, against a list of every derivation of every sentence."""

import math
from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from lenite.align.recognition import network as networks
from lenite.align.recognition.lexicon import Pronunciations
from lenite.align.recognition.network import search_network
from lenite.align.recognition.search import best_path
from lenite.align.tuning import RECOGNITION
from lenite.ingest.language_models.kneser_ney import kneser_ney
from lenite.rules import Context, LeniteError, builtin_rules, expand, parse_rules, seen_by_neighbours
from lenite.rules.fst.lexicon import WeightedForm
from lenite.rules.fst.transducers import probability_of
from lenite.rules.phones import PHONES

BASES = {
    "at": ["ae1 t"],
    "you": ["y uw1"],
    "ewe": ["y uw1"],
    "him": ["hh ih1 m"],
    "oust": ["aw1 s t"],
    "or": ["ao1 r", "er1"],
    "miss": ["m ih1 s"],
    "an": ["ae1 n", "ey1"],
}
RULE_SETS = [
    builtin_rules("english"),
    builtin_rules("tajchman1995"),
    parse_rules(
        "A: s -> sh | z / _ # y\nB: ∅ -> q / pause # _ V\nC: [ey t] -> ∅\nD: [y m] -> w / V # _", "small"
    ),
]
STEPS = 5
EXACT = 1e4  # a beam that drops no path


def pronunciations(words, rules, rates):
    forms = {
        word: [
            WeightedForm(word, tuple(base.split()), (0.7, 0.3)[place] if len(bases) > 1 else 1.0)
            for place, base in enumerate(bases)
        ]
        for word, bases in words.items()
    }
    return Pronunciations(rules, rates, forms, lambda word, context: forms[word])


def bigrams(sentences):
    """Smoothed so that backing off never beats a listed bigram: the network's costs are then the model's."""
    return {
        gram: (*weights[:1], weights[1] if len(gram) == 1 else 0.0)
        for gram, weights in kneser_ney(sentences, 1000)[0].items()
        if len(gram) < 3
    }


def derivations(lexicon, ngrams):
    """The cost, phones and words of everything that fits in STEPS, with or without a pause between words."""
    rules, rates, forms, _ = lexicon

    def language(word, following):
        listed = ngrams.get((word, following))
        return -(listed[0] if listed else ngrams[word,][1] + ngrams[following,][0])

    @cache
    def variants(form, before, after):
        return [
            (
                surface,
                -math.log(form.probability * probability_of(((t.rule, t.applied) for t in tags), rates))
                if rates
                else 0.0,
            )
            for surface, tags in expand(form.word, form.base, rules, Context(before, after))
        ]

    seen = {
        form: edges
        for word, own in forms.items()
        for form, edges in zip(own, seen_by_neighbours(word, tuple(f.base for f in own), rules), strict=True)
    }

    def onward(cost, phones, words, form, before):
        cost += language(words[-1] if words else "<s>", form.word)
        words = (*words, form.word)
        for surface, own in variants(form, before, ""):
            if len(phones + surface) <= STEPS:
                paused = cost + own + RECOGNITION.pause_cost
                yield paused + language(form.word, "</s>"), phones + surface, words
                for following in seen:
                    yield from onward(paused, (*phones, *surface, "sil"), words, following, "")
        for following, edges in seen.items():
            for surface, own in variants(form, before, edges[0]):
                if len(phones + surface) < STEPS:
                    yield from onward(cost + own, phones + surface, words, following, seen[form][-1])

    yield language("<s>", "</s>"), (), ()
    for first in seen:
        yield from onward(0.0, (), (), first, "")


def acoustic_costs(strings, steps):
    """Of the best way to give each phone of a string a step or more, with a pause of any length at each end."""
    columns = np.full((len(strings), STEPS + 2), PHONES.index("sil"))
    for row, phones in zip(columns, strings, strict=True):
        row[1 : 1 + len(phones)] = [PHONES.index(phone) for phone in phones]
    best = np.where(np.arange(STEPS + 2), np.inf, np.zeros(columns.shape))
    for step in steps:
        entered = np.pad(best[:, :-1], ((0, 0), (1, 0)), constant_values=np.inf)
        best = np.minimum(best - step[len(PHONES) + columns], entered - step[columns])
    return [row[len(p) : len(p) + 1 + bool(p)].min() for row, p in zip(best, strings, strict=True)]


def planted(phones):
    steps = np.full((len(phones), 2 * len(PHONES)), -30, np.float32)
    for step, phone in enumerate(phones):
        steps[step, PHONES.index(phone) :: len(PHONES)] = 0
    return steps


@settings(max_examples=20, phases=[Phase.generate])
@given(
    st.sampled_from(RULE_SETS),
    st.lists(st.sampled_from(sorted(BASES)), min_size=2, max_size=3, unique=True),
    st.booleans(),
    st.integers(0, 2**32),
)
def test_the_best_path_is_that_of_brute_force_over_all_derivations(rules, words, learned, seed):
    random = np.random.default_rng(seed)
    rates = {rule.name: random.uniform(0.05, 0.95) for rule in rules.rules} if learned else None
    lexicon = pronunciations({word: BASES[word] for word in words}, rules, rates)
    ngrams = bigrams([words, *(random.choice(words, 3).tolist() for _ in range(3))])
    network = search_network(lexicon, ngrams, PHONES)
    every = {}
    for cost, phones, said in derivations(lexicon, ngrams):
        own = every.setdefault(phones, {})
        own[said] = min(cost, own.get(said, math.inf))

    for target in random.choice(len(every), 4):
        phones = list(every)[target]
        steps = planted([*phones, *["sil"] * (STEPS - len(phones))]) / 5
        steps += random.normal(0, 2, steps.shape).astype(np.float32)
        totals = {}
        for own, heard in zip(every.values(), acoustic_costs(every, steps), strict=True):
            for said, cost in own.items():
                totals[said] = min(cost + heard, totals.get(said, math.inf))
        found = best_path(network, steps, EXACT)
        assert found.cost == pytest.approx(min(totals.values()), abs=0.02)
        assert totals[tuple(word for word, *_ in found.words)] == pytest.approx(found.cost, abs=0.02)


def recognised(words, rules, phones, sentences=None, rates=None):
    ngrams, _ = kneser_ney(sentences or [list(words)], 1000)
    network = search_network(pronunciations(words, rules, rates), ngrams, PHONES)
    return best_path(network, planted(phones.split()), EXACT)


def test_words_have_their_times_without_the_pauses():
    words = {word: BASES[word] for word in ("miss", "you", "him")}
    path = recognised(words, RULE_SETS[0], "sil sil m ih ih sh uw uw sil sil hh ih m")
    assert path.words == [("miss", 2, 6), ("you", 6, 8), ("him", 10, 13)]


def test_a_reduction_is_recognised_as_its_words_unless_the_grammar_lists_it():
    words = {"going": ["g ow1 ih0 ng"], "to": ["t uw1"]}
    rules = builtin_rules("reductions")
    rare, common = (recognised(words, rules, "g ah n ax", rates={"GONNA": rate}) for rate in (0.1, 0.8))
    assert rare.words == [("going", 0, 2), ("to", 2, 4)]
    assert rare.cost - common.cost == pytest.approx(math.log(8), abs=0.01)
    listed = recognised(
        words | {"gonna": ["g ah1 n ah0"]}, rules, "g ah n ax", [["going", "to"]] * 9 + [["gonna"]]
    )
    assert listed.words == [("gonna", 0, 4)]


def test_two_words_of_history_tell_homophones_apart():
    words = {word: BASES[word] for word in ("miss", "him", "an", "you", "ewe")}
    sentences = [["miss", "an", "ewe"], ["him", "an", "you"]] * 4
    for (first, last), rules in product([("m ih s", "ewe"), ("hh ih m", "you")], RULE_SETS[:2]):
        assert recognised(words, rules, f"{first} ae n y uw", sentences).words[-1][0] == last


def test_a_network_past_the_limit_is_refused_before_it_is_composed(monkeypatch):
    monkeypatch.setattr(networks, "MAX_COMPOSED_STATES", 50)
    with pytest.raises(LeniteError, match="Prune the language model"):
        recognised(BASES, RULE_SETS[0], "sil")
