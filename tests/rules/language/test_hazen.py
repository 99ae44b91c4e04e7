"""Every rule that Hazen, Hetherington, Shu and Livescu (2005) give as an example."""

import pytest
from rule_examples import derive, forms, rule_set

from lenite.rules import RuleError
from lenite.rules.language.hazen import from_hazen


def hazen(text):
    return rule_set(from_hazen(text, "mit.rules"))


def test_epenthetic_silence_around_s():
    rules = hazen("{l m n ng} s {l m n w} → [epi] s [epi]")
    assert forms(rules, "n s l") == {"n s l", "n sil s l", "n s sil l", "n sil s sil l"}
    assert forms(rules, "n s iy1") == {"n s iy"}


def test_palatal_s_inside_and_across_words():
    rules = hazen("{} s {y} → ( s | sh )")
    assert derive(rules, "s y uw1") == ["s y uw: -H1", "sh y uw: +H1"]
    assert forms(rules, "m ih1 s", after="y") == {"m ih s", "m ih sh"}
    assert forms(rules, "m ih1 s") == {"m ih s"}


def test_t_in_a_coda_after_f_or_s_may_lose_its_release_or_go():
    rules = hazen("{f s} td {} → [tcl [t]]")
    assert forms(rules, "w eh1 s t") == {"w eh s tcl t", "w eh s tcl", "w eh s"}
    assert forms(rules, "k r ae1 f t s") == {f"kcl k r ae f {t}s" for t in ("tcl t ", "tcl ", "")}
    assert forms(rules, "s t ey1") == {"s tcl t ey"}


def test_a_glide_after_iy():
    rules = hazen("{} iy {VOWEL r l w hh} -> iy [y] ;")
    assert forms(rules, "s iy1 ih0 ng") == {"s iy ih ng", "s iy y ih ng"}
    assert forms(rules, "s iy1 n") == {"s iy n"}


def test_laptop_may_leave_each_p_unreleased_but_not_its_t():
    assert forms(hazen("{} pd {} → pcl [p]\n{} td {} → tcl [t]"), "l ae1 p t aa2 p") == {
        f"l ae {first} tcl t aa {second}" for first in ("pcl p", "pcl") for second in ("pcl p", "pcl")
    }


def test_atlanta_has_a_td_and_a_tn():
    rules = hazen("{} t {} → tcl t\n{VOWEL} td {} → ( tcl [t] | dx | q )\n{} tn {} → [tcl t]")
    assert forms(rules, "ae0 t l ae1 n t ax") == {
        f"ae {td} l ae n {tn}ax" for td in ("tcl t", "tcl", "dx", "q") for tn in ("tcl t ", "")
    }


def test_contexts_are_phonemes_whatever_other_rules_make_of_them():
    rules = hazen("{} s {y} → sh\n{s} y {} → [y]")
    assert forms(rules, "s y uw1") == {"sh y uw", "sh uw"}


@pytest.mark.parametrize(
    ("line", "message"),
    [("{s} td → t", "each line reads"), ("{VOWL} t {} → t", '"VOWEL"'), ("{} t {} → [tcl", 'needs "]"')],
)
def test_errors_name_the_line(line, message):
    with pytest.raises(RuleError, match=f"mit.rules:2: .*{message}"):
        hazen("{} s {y} → sh\n" + line)


@pytest.mark.parametrize(
    ("spelled", "unit", "base", "reduced"),
    [
        ("gonna", "going to", "g ow1 ih0 ng # t uw1", "g ah n ax"),
        ("how's", "how is", "hh aw1 # ih1 z", "hh aw z"),
        ("i'd", "i would", "ay1 # w uh1 d", "ay dcl d"),
        ("lemme", "let me", "l eh1 t # m iy1", "l eh m iy"),
    ],
)
def test_reductions_work_however_the_transcript_spells_them(spelled, unit, base, reduced):
    rules = rule_set("reductions")
    assert (
        rules.units(("so", spelled, "so")) == rules.units(("so", *unit.split(), "so")) == ("so", unit, "so")
    )
    first_tags = {
        line.split(":")[0]: line.split(":")[1].split()[0] for line in derive(rules, base, word=unit)
    }
    assert first_tags[reduced].startswith("+")
    assert {tag[0] for tag in first_tags.values()} == {"+", "-"}


def test_id_stands_for_would_and_had_under_one_rule():
    would = derive("reductions", "ay1 # w uh1 d", word="i would")
    had = derive("reductions", "ay1 # hh ae1 d", word="i had")
    assert {line for line in would if "+CD" in line} == {line for line in had if "+CD" in line} != set()
