"""Our cascade against Pynini's compiler of rewrite rules, with which it shares no code."""

import math
from collections import Counter
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rule_examples import distribution

from lenite.rules import Context, expand, parse_rules

pynini = pytest.importorskip("pynini")

# For Pynini each phone is a letter, a neighbour's is a capital, P is a pause, and < > are the word's edges.
LETTERS = "tnms"
SIGMA = pynini.union(*LETTERS, *LETTERS.upper(), *"Pz<>+-").closure().optimize()

slots = st.sets(st.sampled_from(LETTERS), min_size=1, max_size=3).map(sorted)
near = st.lists(st.tuples(slots, st.booleans()), max_size=2)  # each slot may be optional
far = st.one_of(st.none(), st.none(), st.just("edge"), st.just("pause"), slots)


class Sketch(NamedTuple):
    target: list
    output: str
    left: tuple
    right: tuple
    rate: float


def is_a_rule(rule):
    if not rule.target:
        return bool(rule.output) and any(not optional for _, optional in rule.left[0] + rule.right[0])
    return rule.target != [[letter] for letter in rule.output]


sketches = st.builds(
    Sketch,
    st.lists(slots, max_size=2),
    st.text(LETTERS, max_size=2),
    st.tuples(near, far),
    st.tuples(near, far),
    st.sampled_from([0.2, 0.5, 0.9, 1]),
).filter(is_a_rule)


def our_side(near, far):
    parts = [f"([{' '.join(slot)}])" if optional else f"[{' '.join(slot)}]" for slot, optional in near]
    beyond = [] if far in (None, "edge") else ["pause" if far == "pause" else f"[{' '.join(far)}]"]
    return parts + (["#"] if far else []) + beyond


def our_line(name, rule):
    target = " ".join(f"[{' '.join(slot)}]" for slot in rule.target) or "∅"
    context = f"{' '.join(our_side(*rule.left)[::-1])} _ {' '.join(our_side(*rule.right))}"
    return f"{'obligatory ' * (rule.rate == 1)}{name}: {target} -> {' '.join(rule.output) or '∅'} / {context}"


def their_side(near, far, edge):
    parts = [pynini.union(*slot, *[""] * optional) for slot, optional in near]
    beyond = [] if far in (None, "edge") else ["P" if far == "pause" else pynini.union(*map(str.upper, far))]
    return parts + ([edge] if far else []) + beyond


def joined(parts):
    return sum(parts, pynini.accep(""))


def their_rule(rule):
    """Each site writes + or -, so that no two derivations have the same output and none is merged away."""
    target = joined(pynini.union(*slot) for slot in rule.target)
    change = pynini.cross(target, rule.output + "+") + pynini.accep("", weight=-math.log(rule.rate))
    if rule.rate < 1:
        change |= target + pynini.cross("", "-") + pynini.accep("", weight=-math.log(1 - rule.rate))
    left, right = their_side(*rule.left, "<")[::-1], their_side(*rule.right, ">")
    return pynini.cdrewrite(change, joined(left), joined(right), SIGMA, direction="sim")


def their_distribution(rules, text):
    found = Counter({text: 1.0})
    for transducer in map(their_rule, rules):
        earlier, found = found, Counter()
        for form, probability in earlier.items():
            paths = {output: float(weight) for _, output, weight in (form @ transducer).paths().items()}
            for output, weight in paths.items():
                found[output.replace("+", "").replace("-", "")] += probability * math.exp(-weight)
    return {tuple(form[2:-2]): probability for form, probability in found.items()}


@settings(max_examples=200)
@given(
    st.lists(sketches, min_size=1, max_size=3),
    st.text(LETTERS, max_size=4),
    st.text(LETTERS, max_size=2),
    st.tuples(*[st.sampled_from(["", *LETTERS])] * 2),
)
def test_same_surface_forms_with_the_same_probabilities(rules, start, end, neighbours):
    base = f"{start}z{end}"  # no rule touches z: Pynini, unlike us, would let a whole word be deleted
    ours = parse_rules("\n".join(our_line(f"R{n}", rule) for n, rule in enumerate(rules)), "random")
    derivations = expand("word", tuple(base), ours, Context(*neighbours))
    before, after = (phone.upper() or "P" for phone in neighbours)
    expected = their_distribution(rules, f"{before}<{base}>{after}")
    rates = {f"R{n}": rule.rate for n, rule in enumerate(rules)}
    assert distribution(derivations, rates) == pytest.approx(expected, rel=1e-3)
