from hypothesis import given
from hypothesis import strategies as st

from lenite.rules import PHONES, builtin_rules, surfaces
from lenite.rules.cascade.closest_forms import closest


def nearest(heard, base):
    forms = surfaces("word", tuple(base.split()), builtin_rules("tajchman1995"))
    return {" ".join(match.surface): match for match in closest(tuple(heard.split()), forms)}


def test_an_exact_match_stands_alone():
    assert [(m.distance, m.edits) for m in nearest("s ih dx ix", "s ih1 t iy0").values()] == [(0, ())]


def test_a_wrong_vowel_elsewhere_still_settles_the_flap():
    (match,) = nearest("s eh dx ix", "s ih1 t iy0").values()
    assert match.surface == ("s", "ih", "dx", "ix")
    assert [(edit.place, str(edit)) for edit in match.edits] == [(1, "ih -> eh")]


def test_a_lost_stop_is_neither_flapped_nor_unflapped():
    assert set(nearest("s ih ix", "s ih1 t iy0")) == {"s ih dx ix", "s ih tcl t ix"}


def test_another_full_vowel_leaves_reduction_open_but_the_other_schwa_settles_it():
    assert set(nearest("s ow f eh", "s ow1 f ah0")) == {"s ow f ah", "s ow f ax"}
    assert set(nearest("s ow f ix", "s ow1 f ah0")) == {"s ow f ax"}


def test_a_source_with_no_closures_still_shows_a_stop():
    assert set(nearest("s ih t ix", "s ih1 t iy0")) == {"s ih tcl t ix"}


forms = st.lists(st.sampled_from(PHONES), max_size=6).map(tuple)


@given(forms, st.lists(forms, min_size=1, max_size=4))
def test_the_edits_turn_each_closest_form_into_what_was_heard(heard, candidates):
    matches = closest(heard, candidates)
    assert matches[0].distance == min(closest(heard, [form])[0].distance for form in candidates)
    for match in matches:
        phones = list(match.surface)
        for edit in reversed(match.edits):
            phones[edit.place : edit.place + len(edit.expected)] = edit.heard
        assert tuple(phones) == heard


def test_a_palatal_shared_with_the_word_before_settles_the_loss_of_y():
    assert [match.surface for match in closest(("jh", "uw"), [("y", "uw"), ("uw",)])] == [("uw",)]


def test_a_stop_with_the_wrong_voicing_is_not_a_flap():
    assert set(nearest("s ih dcl d ix", "s ih1 t iy0")) == {"s ih tcl t ix"}


def test_an_r_coloured_vowel_has_not_dropped_its_r():
    kept, dropped = ("y", "ih", "r"), ("y", "ih")
    for heard, expected in [("y ih axr", kept), ("y er", kept), ("y ih ax", dropped)]:
        assert [match.surface for match in closest(tuple(heard.split()), [kept, dropped])] == [expected]
