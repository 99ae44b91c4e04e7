"""Short ways to write rules' examples, and random rules and words."""

import math
from collections import Counter

from hypothesis import strategies as st

from lenite.rules import Context, builtin_names, builtin_rules, expand, parse_rules


def rule_set(rules):
    if not isinstance(rules, str):
        return rules
    return builtin_rules(rules) if rules in builtin_names() else parse_rules(rules, "my.rules")


def derive(rules, base, *, word="word", before="", after=""):
    """Each derivation as "surface: tags"."""
    derivations = expand(word, tuple(base.split()), rule_set(rules), Context(before, after))
    return [" ".join([" ".join(d.surface) + ":", *map(str, d.tags)]) for d in derivations]


def forms(rules, base, **options):
    return {line.partition(":")[0] for line in derive(rules, base, **options)}


def distribution(derivations, rates):
    total = Counter()
    for surface, tags in derivations:
        total[surface] += math.prod(rates[t.rule] if t.applied else 1 - rates[t.rule] for t in tags)
    return dict(total)


def some_rates(rules):
    return {rule.name: 0.15 + 0.7 * (index * 0.37 % 1) for index, rule in enumerate(rules.rules)}


# Few phones, so that random rules do match, feed and bleed one another.
_PHONES = st.sampled_from(["t", "n", "ah", "iy"])
_SLOTS = st.one_of(_PHONES, st.sampled_from(["V", "C", "V0", "[t n].coda", "[^ t]", "[n iy]"]))
_NEAR = st.lists(st.one_of(_SLOTS, _SLOTS.map("({})".format)), max_size=2)
_FAR = st.sampled_from([[], [], [], ["#"], ["#", "V"], ["#", "pause"], ["#", "[t pause]"]])
_OUTPUT = st.lists(_PHONES, max_size=2).map(lambda phones: " ".join(phones) or "∅")


@st.composite
def _bodies(draw):
    target = " ".join(draw(st.lists(_SLOTS, max_size=2))) or "∅"
    outputs = draw(st.lists(_OUTPUT, min_size=1, max_size=2)) if target != "∅" else ["s"]
    if target in outputs:
        outputs.append("s")
    left, right = (draw(_NEAR) + draw(_FAR) for _ in "lr")
    if target == "∅":
        left = [draw(_SLOTS), *left]
    limit = draw(st.sampled_from(["", "", "", " only one", " except one"]))
    return f"{target} -> {' | '.join(outputs)} / {' '.join(left[::-1])} _ {' '.join(right)}{limit}"


@st.composite
def random_rules(draw, modes=("cascade", "parallel", "queue depth 2")):
    lines = [f"combine {draw(st.sampled_from(modes))}", "vowels ah iy", "phones t n s"]
    for number in range(draw(st.integers(1, 4))):
        kind = draw(st.sampled_from(["", "", "obligatory "]))
        lines += [f"{kind}R{number}: {body}" for body in draw(st.lists(_bodies(), min_size=1, max_size=2))]
    return parse_rules("\n".join(lines), "random")


random_bases = st.lists(st.sampled_from(["t", "n", "ah0", "ah1", "iy0", "iy"]), min_size=1, max_size=5).map(
    tuple
)
random_words = st.sampled_from(["one", "other"])
random_contexts = st.builds(Context, *[st.sampled_from(["", "t", "n", "ah0", "iy1"])] * 2)
