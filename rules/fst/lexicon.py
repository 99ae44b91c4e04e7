"""The lexicon composed with the rules, by OpenFst."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import kaldifst

from lenite.rules.cascade.derivations import expand, split
from lenite.rules.cascade.rule_set import RuleSet
from lenite.rules.errors import TooManyDerivationsError
from lenite.rules.fst.transducers import EPSILON, Arc, Compiler, Rates, Transducer, probability_of
from lenite.rules.phones import Form, without_stress
from lenite.rules.records import BETWEEN_PAUSES

_STATES_AT_ONCE = 40  # small rules are composed with each other first, to pass over the lexicon less often


class WeightedForm(NamedTuple):
    word: str
    base: Form
    probability: float  # given the word
    is_surface: bool = False  # the rules leave it alone


class Export(NamedTuple):
    files: dict[str, str]  # the text of each, by its path
    left_out: list[TooManyDerivationsError]


def transducer_files(forms: Sequence[WeightedForm], rules: RuleSet, rates: Rates) -> Export:
    """Each rule, and the lexicon from words to their surface forms between pauses, with symbol tables."""
    compiler = Compiler(rules, [(form.word, form.base) for form in forms if not form.is_surface])
    cascade = compiler.rule_transducers(rates)
    spelled, listed, left_out = [], [], []
    for form in forms:
        if _composes(form, rules):
            spelled.append(form._replace(base=compiler.spell(form.word, form.base)))
            continue
        try:
            listed += _listed(form, rules, rates)
        except TooManyDerivationsError as error:
            left_out.append(error)
    surface = compiler.surface()
    written = [arc.output for arc in surface.arcs] + [phone for form in listed for phone in form.base]
    phones = list(dict.fromkeys([EPSILON, *compiler.names.values(), *written]))
    words = list(dict.fromkeys([EPSILON, *(_symbol(form.word) for form in forms)]))

    composed, states = "", 1
    if spelled:
        composed, states = _compose(_lexicon(spelled, 1), [*cascade.values(), surface], words, phones)
    files = {"phones.syms": _table(phones), "words.syms": _table(words)}
    for number, (name, transducer) in enumerate([*cascade.items(), ("surface", surface)], 1):
        files[f"rules/{number:0{max(2, len(str(len(cascade) + 1)))}}-{name}.txt"] = transducer.text()
    return Export(files | {"lexicon.txt": composed + _lexicon(listed, states).text()}, left_out)


def _lexicon(forms: list[WeightedForm], states_taken: int) -> Transducer:
    """A word's first arc reads it and bears its weight. Forms that end alike share the rest."""
    lexicon = Transducer(states_taken)
    if forms:
        lexicon.finals.append(lexicon.new_state())
    before: dict[tuple[str, int], int] = {}
    for word, phones, probability, _ in forms:
        state = lexicon.finals[0]
        for phone in phones[:0:-1]:
            if (phone, state) not in before:
                before[phone, state] = lexicon.new_state()
                lexicon.arcs.append(Arc(before[phone, state], state, EPSILON, phone))
            state = before[phone, state]
        lexicon.add_path(0, state, (_symbol(word),), phones[:1], probability)
    return lexicon


def _symbol(word: str) -> str:
    return "_".join(word.split())


def _table(symbols: Iterable[str]) -> str:
    return "".join(f"{symbol}\t{number}\n" for number, symbol in enumerate(symbols))


def _composes(form: WeightedForm, rules: RuleSet) -> bool:
    """Composition is a cascade, and knows nothing of reductions or of keeping a word's last phone."""
    if rules.mode != "cascade" or form.is_surface or form.word in rules.reductions:
        return False
    try:
        return len(split(form.word, form.base, rules, BETWEEN_PAUSES)) > 1  # a word that could vanish is one
    except TooManyDerivationsError:
        return True


def _listed(form: WeightedForm, rules: RuleSet, rates: Rates) -> list[WeightedForm]:
    if form.is_surface:
        return [form._replace(base=without_stress(form.base, rules.phone_set))]
    return [
        WeightedForm(
            form.word, surface, form.probability * probability_of(((t.rule, t.applied) for t in tags), rates)
        )
        for surface, tags in expand(form.word, form.base, rules)
    ]


def _compose(
    first: Transducer, rest: list[Transducer], words: list[str], phones: list[str]
) -> tuple[str, int]:
    """The text of the result and its number of states."""

    def table(symbols: list[str]) -> Any:
        built = kaldifst.SymbolTable()
        for symbol in symbols:
            built.add_symbol(symbol)
        return built

    def compose(earlier: Any, later: Any) -> Any:
        kaldifst.arcsort(later, sort_type="ilabel")
        return kaldifst.compose(earlier, later, match_side="right")

    word_table, phone_table = table(words), table(phones)
    result = kaldifst.compile(first.text(), isymbols=word_table, osymbols=phone_table)
    waiting = [kaldifst.compile(t.text(), isymbols=phone_table, osymbols=phone_table) for t in reversed(rest)]
    while waiting:
        rules = waiting.pop()
        while waiting and rules.num_states <= _STATES_AT_ONCE:
            rules = compose(rules, waiting.pop())
        result = compose(result, rules)
    result.input_symbols, result.output_symbols = word_table, phone_table
    return result.to_str(fst_field_separator="\t"), result.num_states
