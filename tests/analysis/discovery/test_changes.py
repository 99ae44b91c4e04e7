import pytest

from lenite.analysis.discovery.changes import changes_between, with_stress
from lenite.analysis.discovery.families import rule_lines
from lenite.analysis.discovery.tally import Change
from lenite.rules import parse_rules, surfaces
from lenite.rules.phones import ENGLISH


@pytest.mark.parametrize(
    ("surface", "heard", "changes"),
    [
        ("b ah tcl t er", "b ah dx er", [(2, "tcl t -> dx")]),
        ("ae tcl t", "ae tcl", [(2, "t -> ∅")]),
        ("ae tcl t", "ae tcl s", [(2, "t -> s")]),
        ("dcl d ow", "d ow", [(0, "dcl -> ∅")]),
        ("s eh v ax n", "s eh v en", [(3, "ax n -> en")]),
        ("ih n", "q ih n", [(0, "∅ -> q")]),
    ],
)
def test_a_change_has_the_least_target(surface, heard, changes):
    found = changes_between(tuple(surface.split()), tuple(heard.split()), ENGLISH)
    assert [(edit.place, str(edit)) for edit in found] == changes


def test_a_surface_form_gets_its_stress_from_the_base_form():
    assert with_stress("bcl b ah q en", "b ah1 t ah0 n", ENGLISH) == "bcl b ah1 q en0"
    assert with_stress("f ae m l iy", "f ae1 m ah0 l iy2", ENGLISH) == "f ae1 m l iy2"


def test_changes_that_lists_cannot_pair_get_a_line_each():
    changes = [
        Change("dcl d", "tcl t"),
        Change("dcl jh", "tcl ch"),
        Change("bcl b", "pcl p"),
        Change("z", "s"),
    ]
    lines = rule_lines(changes, "", "", "#", ENGLISH)
    rules = parse_rules("\n".join(f"DV: {line}" for line in lines), "test")
    for old, new in changes:
        forms = surfaces("word", ("ae1", *old.split()), rules)
        assert sorted(map(" ".join, forms)) == sorted([f"ae {old}", f"ae {new}"])
