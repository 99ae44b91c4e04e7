import random
import re

import pytest

from lenite.rules import RuleError, builtin_names, builtin_rules, parse_rules

OWN = "A: t -> dx / V _ V\nB: d -> dx / V _ V\nobligatory O: k -> kcl k\n"


def grouped(text):
    return {process.name: process.rules for process in parse_rules(text, "my.rules").processes}


def test_a_process_has_a_title_an_example_and_perhaps_phones():
    rules = parse_rules(f'process tap “Tapping” example "see // here": A, B at [t d]\n{OWN}', "my.rules")
    assert rules.processes == (("tap", "Tapping", "see // here", ("A", "B"), ("t", "d")),)


def test_a_rule_in_no_process_is_one_by_itself():
    assert grouped(f"{OWN}C: s -> z | sh\nprocess tap: A") == {"B": ("B",), "C": ("C",), "tap": ("A",)}


def test_a_rule_may_still_be_called_process():
    assert grouped('process "Old": t -> d\nprocess: k -> g') == {"process": ("process",)}


@pytest.mark.parametrize("name", ["english", "tajchman1995"])
def test_every_built_in_rule_is_in_one_process_with_an_example(name):
    rules = builtin_rules(name)
    listed = [rule for process in rules.processes if process.example for rule in process.rules]
    assert sorted(listed) == sorted(rule.name for rule in rules.rules if not rule.obligatory)


def test_a_rule_that_is_left_out_leaves_its_process_unless_it_is_written_anew():
    text = "include english without FL1 FL2 TD\nFL2: tcl t -> dx / r _ V"
    assert grouped(text)["flapping"][:2] == ("FL2", "FL3")
    assert "td-deletion" not in grouped(text)
    assert grouped(parse_rules(text, "my").text) == grouped(text)


def test_an_included_process_can_be_written_anew():
    processes = grouped("include english\nprocess flapping: FL1 FL2")
    assert (processes["flapping"], processes["FL3"]) == (("FL1", "FL2"), ("FL3",))


@pytest.mark.parametrize("name", builtin_names())
def test_a_copy_of_a_built_in_set_with_no_processes_gets_them(name):
    copy = re.sub(r"(?m)^process .*", "", builtin_rules(name).text)
    assert parse_rules(copy, "copy").processes == builtin_rules(name).processes


def test_titles_processes_and_spacing_make_no_set_unequal_but_a_phone_does():
    english, chance = builtin_rules("english"), random.Random(0)
    for _ in range(3):
        retitled = re.sub(
            r'"[^"]*": +', lambda _: f'"{chance.random()}":' + " " * chance.randint(1, 4), english.text
        )
        assert parse_rules(f"{retitled}process more: FL1 GL", "english") == english
    assert parse_rules(english.text.replace("hh -> hv", "hh -> q"), "english") != english


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("process tap: A Z9", 'lists "Z9", which is not a rule'),
        ("process tap: a", 'Did you mean "A"'),
        ("process tap: O", "obligatory"),
        ("process tap:", "lists no rules"),
        ("process tap: A at", "lists no phones"),
        ("process tap: A at tt", "not a phone"),
        ("process tap: A at V0", "plain phones"),
        ("process two words: A", "a name of one word"),
        ("proces tap: A", 'Did you mean "process"'),
    ],
)
def test_a_mistake_names_its_line(line, message):
    with pytest.raises(RuleError, match=f"my.rules:4: .*{message}"):
        parse_rules(OWN + line, "my.rules")
