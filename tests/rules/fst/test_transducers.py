"""Exported text is read back by Pynini. The examples are from Fosler-Lussier's tutorial on rules as transducers."""

import math
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rule_examples import distribution, random_bases, random_rules, rule_set, some_rates

from lenite.rules import expand
from lenite.rules.fst.lexicon import WeightedForm, transducer_files

pynini = pytest.importorskip("pynini")
pywrapfst = pytest.importorskip("pywrapfst")

RABBIT, RUSSET = "r ae1 b ix t", "r ah1 s ix t"
FLAP = "F: t -> dx / V12 _ [ax ix em]"


def numbers(table):
    return {symbol: int(number) for symbol, number in map(str.split, table.splitlines())}


def read(text, inputs, outputs):
    compiler = pywrapfst.Compiler()
    for fields in map(str.split, text.splitlines()):
        if len(fields) > 2:
            fields[2:4] = inputs[fields[2]], outputs[fields[3]]
        compiler.write(" ".join(map(str, fields)) + "\n")
    return pynini.Fst.from_pywrapfst(compiler.compile()).arcsort("ilabel")


def outputs_of(transducer, labels, inputs, outputs):
    chain = "".join(f"{n} {n + 1} {label} {label}\n" for n, label in enumerate(labels)) + f"{len(labels)}\n"
    names = {number: symbol for symbol, number in outputs.items()}
    found = Counter()
    paths = (read(chain, inputs, inputs) @ transducer).paths()
    while not paths.done():
        found[" ".join(names[label] for label in paths.olabels() if label)] += math.exp(
            -float(paths.weight())
        )
        paths.next()
    return found


class Exported:
    def __init__(self, rules, rates, forms=()):
        self.files = transducer_files(forms, rule_set(rules), rates).files
        self.phones, self.words = numbers(self.files["phones.syms"]), numbers(self.files["words.syms"])

    def rule(self, name):
        (text,) = (text for path, text in self.files.items() if path.endswith(f"-{name}.txt"))
        return read(text, self.phones, self.phones)

    def apply(self, transducer, phones):
        return outputs_of(transducer, phones.split(), self.phones, self.phones)

    def pronounce(self, word):
        lexicon = read(self.files["lexicon.txt"], self.words, self.phones)
        return outputs_of(lexicon, [word], self.words, self.phones)


def close(expected):
    return pytest.approx(expected, rel=1e-4)


def test_rabbit_has_the_tutorials_costs():
    exported = Exported("I: ix -> ax", {"I": 0.2}, [WeightedForm("rabbit", tuple(RABBIT.split()), 1.0)])
    costs = {form: -math.log10(p) for form, p in exported.pronounce("rabbit").items()}
    assert costs == pytest.approx({"r ae b ax t": 0.699, "r ae b ix t": 0.0969}, abs=1e-4)


def test_composition_is_associative_on_russet():
    exported = Exported("A: ix -> ax\nB: ah -> ax", {"A": 0.2, "B": 0.02})
    a, b = exported.rule("A"), exported.rule("B")
    in_turn = Counter()
    for form, p in exported.apply(a, RUSSET).items():
        in_turn.update({result: p * q for result, q in exported.apply(b, form).items()})
    assert exported.apply(a @ b, RUSSET) == close(in_turn)
    assert in_turn["r ax1 s ax t"] == close(0.2 * 0.02)
    assert in_turn[RUSSET] == close(0.8 * 0.98)


def test_composition_is_not_commutative():
    exported = Exported("obligatory A: ah -> ax\nobligatory B: ax -> ix", {})
    a, b = exported.rule("A"), exported.rule("B")
    assert (exported.apply(a @ b, "ah"), exported.apply(b @ a, "ah")) == ({"ix": 1}, {"ax": 1})


def test_in_parallel_the_order_does_not_matter():
    rates, words = {"A": 0.02, "B": 0.3}, [WeightedForm("w", ("ah", "ax"), 1.0)]
    one, other = (
        Exported(f"combine parallel\n{rules}", rates, words).pronounce("w")
        for rules in ("A: ah -> ax\nB: ax -> ix", "B: ax -> ix\nA: ah -> ax")
    )
    assert one == close(other)
    assert one["ax ix"] == close(0.02 * 0.3)
    assert "ix ix" not in one


@pytest.mark.parametrize(
    ("rule", "rate", "phones", "expected"),
    [
        (FLAP, 0.9, "b ae1 t ax", {"b ae1 dx ax": 0.9, "b ae1 t ax": 0.1}),
        (FLAP, 0.9, "ae1 t", {"ae1 t": 1}),
        (FLAP, 0.9, "ae1 t ae1 t em", {"ae1 t ae1 dx em": 0.9, "ae1 t ae1 t em": 0.1}),
        (FLAP, 0.9, "ah1 r t ix", {"ah1 r t ix": 1}),
        ("F: t -> dx / V12 (r) _ [ax ix em]", 0.9, "ah1 r t ix", {"ah1 r dx ix": 0.9, "ah1 r t ix": 0.1}),
        ("obligatory F: ax m -> em", 1, "b ax m", {"b em": 1}),
        ("F: ax m -> em", 0.5, "b ax m", {"b em": 0.5, "b ax m": 0.5}),
        ("F: ax m -> em", 1, "b ax m", {"b em": 1}),
    ],
)
def test_the_tutorials_rules_with_context(rule, rate, phones, expected):
    exported = Exported(rule, {"F": rate})
    assert exported.apply(exported.rule("F"), phones) == close(expected)


def holds_against_expansion(rules, entries):
    rates = some_rates(rules)
    exported = Exported(rules, rates, [WeightedForm(word, base, 1.0) for word, base in entries.items()])
    for word, base in entries.items():
        expected = {" ".join(form): p for form, p in distribution(expand(word, base, rules), rates).items()}
        assert exported.pronounce(word.replace(" ", "_")) == close(expected)


@settings(max_examples=40)
@given(random_rules(modes=["cascade"]), st.fixed_dictionaries({"one": random_bases, "other": random_bases}))
def test_the_composed_lexicon_is_the_expansion(rules, entries):
    holds_against_expansion(rules, entries)


def test_the_built_in_rules_compose_with_word_lists_and_reductions():
    entries = {
        "and": "ae1 n d",
        "prince": "p r ih1 n s",
        "party": "p aa1 r t iy0",
        "want to": "w aa1 n t # t uw1",
    }
    holds_against_expansion(rule_set("reductions"), {word: tuple(b.split()) for word, b in entries.items()})
