import pytest
from rule_examples import derive, forms

from lenite.ingest.dictionaries import read_dictionary
from lenite.ingest.rule_files import load_rules
from lenite.rules import BETWEEN_PAUSES, LeniteError, builtin_rules, parse_rules
from lenite.rules.cascade.derivation_table import tabulate

MINE = 'include tajchman1995\nTD "Élision": tcl t -> ∅ / s _ #  // as in "west"\n'


def saved(folder, name, text, encoding="utf-8"):
    path = folder / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def mfa(folder, segment, replacement, before="", after=""):
    fields = {
        "segment": segment,
        "replacement": replacement,
        "preceding_context": before,
        "following_context": after,
    }
    return load_rules(
        saved(folder, "r.yaml", "rules:\n- " + "  ".join(f"{k}: '{v}'\n" for k, v in fields.items()))
    )


def test_a_built_in_name_needs_no_file():
    assert load_rules("english") is builtin_rules("english")


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("utf-8-sig", MINE),
        ("utf-16", MINE.replace("\n", "\r\n")),
        ("utf-8", MINE.replace("\n", "\r")),
        ("utf-8", MINE.replace(" ", "\xa0")),
        ("utf-8", MINE.replace(" ", "\t").replace("\n", " \n\n")),
        ("utf-8", MINE.replace('"Élision"', "“Élision”")),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding, text):
    assert load_rules(saved(tmp_path, "mine.rules", text, encoding)).rules == parse_rules(MINE, "mine").rules


def test_includes_are_found_beside_the_file_that_names_them(tmp_path):
    saved(tmp_path, "parts/classes.rules", "class Hiss = s z")
    saved(tmp_path, "parts/more rules.rules", "include classes.rules\nA: Hiss -> sh")
    rules = load_rules(
        saved(tmp_path, "all.rules", 'include "parts/more rules.rules"\ninclude parts/classes.rules')
    )
    assert (rules.name, rules.text) == ("all", "class Hiss = s z\nA: Hiss -> sh\n")


def test_includes_that_loop_or_go_too_deep_are_refused(tmp_path):
    saved(tmp_path, "b.rules", "include ./a.rules")
    with pytest.raises(LeniteError, match=r"b\.rules:1: .*includes itself"):
        load_rules(saved(tmp_path, "a.rules", "include b.rules"))
    for number in range(12):
        saved(tmp_path, f"{number}.rules", f"include {number + 1}.rules")
    with pytest.raises(LeniteError, match="more than 10 deep"):
        load_rules(tmp_path / "0.rules")


def test_a_missing_or_empty_file_is_named(tmp_path):
    for path in (tmp_path / "absent.rules", saved(tmp_path, "empty.rules", "// nothing\n")):
        with pytest.raises(LeniteError, match=path.name):
            load_rules(path)


def test_hazens_notation_is_known_by_its_braces(tmp_path):
    assert forms(load_rules(saved(tmp_path, "mit.txt", "// MIT\n{} s {y} => (s | sh);")), "s y") == {
        "s y",
        "sh y",
    }


def test_loading_names_a_rule_that_feeds_itself(tmp_path, caplog):
    load_rules(saved(tmp_path, "loop.rules", "combine queue\nGROW: t -> t t"))
    assert "Rule GROW feeds itself" in caplog.text


def test_mfa_rules_in_arpabet_get_our_phones_and_closures(tmp_path):
    rules = mfa(tmp_path, "T", "", "[A-Z]{2}[0-2]", "$")
    assert derive(rules, "k ae1 t") == ["kcl k ae tcl t: -R1", "kcl k ae: +R1"]
    assert forms(rules, "ae1 s t") == {"ae s tcl t"}
    merger = mfa(tmp_path, "AO1", "AA1", after="[^R]")
    assert (forms(merger, "ao1 l"), forms(merger, "ao1 r")) == ({"ao l", "aa l"}, {"ao r"})


@pytest.mark.parametrize(
    ("rule", "changed", "unchanged"),
    [
        (("t[ʲʷ]?", "ʔ", "(a|ej)ː?", ""), {"ejː tʲ": "ejː ʔ", "a t": "a ʔ"}, "s t"),
        (("ə n", "n̩", "", "[^aə].*"), {"ə n tʃ": "n̩ tʃ"}, "ə n ə"),
        (("ə", "", "^", ".*(a|i)"), {"ə b ɹ a d": "b ɹ a d"}, "ə n d"),
        (("s", "ʃ", "", "([tp]ʲ?)? ɹ"), {"s tʲ ɹ": "ʃ tʲ ɹ", "s ɹ": "ʃ ɹ"}, "s t"),
        (("ŋ", "n", "ɪ", "z$"), {"ɪ ŋ z": "ɪ n z"}, "ɪ ŋ z ə"),
    ],
)
def test_mfa_rules_in_their_own_phones(tmp_path, rule, changed, unchanged):
    rules = mfa(tmp_path, *rule)
    assert rules.own_phones
    assert {base: forms(rules, base) for base in changed} == {old: {old, new} for old, new in changed.items()}
    assert forms(rules, unchanged) == {unchanged}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rules:\n- segment: T\n", ":2: a rule needs a segment and a replacement"),
        ("rules:\n- segment:\n  replacement:\xa0D\n", "Write '' for nothing"),
        ("rules:\n- segment: T\n  replacment: D\n", 'Did you mean "replacement"'),
        ("rules:\n- segment: [T, D]\n  replacement: D\n", "Put it in quotes"),
        ("rules:\n- segment: 'T\n", "not valid YAML"),
        ("rules:\n- segment: (T+)+$\n  replacement: D\n", '"+" in a way that is not supported'),
        ("rules:\n- segment: '(T|D){99}'\n  replacement: D\n", "more than 2,000 ways"),
        ("rules:\n- segment: TT\n  replacement: D D\n", "fits no phone"),
        ("rules: " + "[" * 5000, "not valid YAML"),
        ("rules:\n", "there are no rules"),
        ("- T\n", 'expected "rules:"'),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_mfa_file_gets_a_remedy(tmp_path, text, message):
    with pytest.raises(LeniteError, match=r"bad\.yaml") as caught:
        load_rules(saved(tmp_path, "bad.yaml", text))
    assert message in str(caught.value)


def test_the_published_mfa_files(data):
    arpa = load_rules(data / "rules/english_arpa.yaml")
    assert "f ae m l ah" in forms(arpa, "f ae1 m ah0 l ah0")
    rules = load_rules(data / "rules/english_mfa.yaml")
    entries = read_dictionary(data / "lexicons/english_us_mfa.dict", alphabet="own").entries
    jobs = [(word, entries[word][0], BETWEEN_PAUSES) for word in [*list(entries)[::100], "going"]]
    table = tabulate(jobs, rules)
    assert not table.too_many
    assert "ɡ ow ɪ n" in table.surface
