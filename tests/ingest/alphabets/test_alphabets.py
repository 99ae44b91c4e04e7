import pytest
from hypothesis import given
from hypothesis import strategies as st

from lenite.ingest.alphabets import UnmappedError, detect_alphabet, load_alphabet
from lenite.rules import PHONES
from lenite.rules.ipa import to_ipa
from lenite.schema.errors import InputError


@pytest.mark.parametrize(
    ("alphabet", "labels", "phones"),
    [
        ("arpabet", "B AH1 T ER0", "b ah1 t er0"),
        ("arpabet", "ih m ae2 jh ix n ey1 sh en", "ih0 m ae2 jh ix n ey1 sh en"),
        ("arpabet", "b ah t er", "b ah t er"),
        ("timit", "h# dcl d ux epi nx ax-h", "dcl d uw n ax"),
        ("buckeye", "k aen tq", "k ae q"),
        ("ipa", "ˈbʌɾɚ", "b ah1 dx axr"),
        ("ipa", "ˈbətn̩", "b ah1 t en"),
        ("ipa", "n ʌ t ʃ ɛ l", "n ah t sh eh l"),
        ("ipa", "t͡ʃ ɔ ɪ̯ s", "ch oy s"),
        ("ipa", "d ɹ ɔ ɪ ŋ", "d r ao ih ng"),
        ("ipa", "s ɔː ɪ t", "s ao ih t"),
        ("ipa", "m j uː z ˈɪə m", "m y uw0 z ih1 ax m"),
        ("mfa", "cʷ ɪ k", "k w ih k"),
        ("mfa", "ç ʉː dʒ", "hh y uw jh"),
        ("mfa", "ʎ ʉː p", "l uw p"),
        ("mfa", "w ɒː ɾʲ i", "w ao dx iy"),
        ("xsampa", '@"baUt', "ax b aw1 t"),
    ],
)
def test_pronunciations_are_mapped(alphabet, labels, phones):
    assert load_alphabet(alphabet).form(labels.split()) == tuple(phones.split())


@pytest.mark.parametrize(("labels", "culprit"), [("l ɒ x", "x"), ("k a t", "a"), ("b ɒ̃", "ɒ̃")])
def test_a_foreign_or_ambiguous_phone_is_never_guessed(labels, culprit):
    with pytest.raises(UnmappedError) as raised:
        load_alphabet("ipa").form(labels.split())
    assert raised.value.label == culprit


@pytest.mark.parametrize(
    ("label", "phones"),
    [
        ("AH0_B", ("ah0",)),
        ("", ()),
        ("SIL", ()),
        ("sil_S", ()),
        ("{NS}", ("spn",)),
        ("<cough>", ("spn",)),
        ("zz", None),
    ],
)
def test_single_labels_of_alignments(label, phones):
    assert load_alphabet("arpabet").label(label) == phones


@pytest.mark.parametrize(
    ("labels", "name"),
    [
        ("sil DH AH0 K AE1 T", "arpabet"),
        ("h# sh ix hv eh dcl jh ux epi", "timit"),
        ("dh ae tq k aen", "buckeye"),
        ("ð ə d e ɪ", "ipa"),
        ("ð ə d ej spn", "mfa"),
        ("<p:> D @ k { t", "xsampa"),
    ],
)
def test_the_alphabet_is_detected(labels, name):
    assert detect_alphabet(labels.split()).name == name


@pytest.mark.parametrize("labels", ["the quick brown fox", "H* L-L% L+H*", "ʁ ø ɥ ɛ̃ y b"])
def test_words_tones_and_french_are_in_no_alphabet(labels):
    assert detect_alphabet(labels.split()) is None


def test_a_users_table_extends_and_overrides_a_built_in_one(tmp_path):
    table = tmp_path / "scots.tsv"
    table.write_text("!include ipa\nx\tk  # as in loch\nɒ ao\n", encoding="utf-8")
    assert load_alphabet(table).form(["ˈlɒx"]) == ("l", "ao1", "k")


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("x\tkh", '"kh" is not a phone'),
        ("x", "nothing"),
        ("x\tk1", '"k1" is not a phone'),
        ("x\tah12", '"ah12" is not a phone'),
        ("!include a", "one of"),
    ],
)
def test_a_fault_in_a_table_names_its_line(tmp_path, row, said):
    table = tmp_path / "mine.tsv"
    table.write_text(f"# mine\n{row}\n")
    with pytest.raises(InputError, match=f"mine.tsv:2: .*{said}"):
        load_alphabet(table)


def test_ipa_shows_a_closure_only_when_it_is_not_released():
    assert to_ipa("bcl b ah1 dx axr # kcl k ae tcl") == "bˈʌɾɚ kæt̚"


@given(st.lists(st.sampled_from([phone for phone in PHONES if phone != "sil"]), min_size=1))
def test_every_phone_survives_the_trip_through_ipa(phones):
    assert [load_alphabet("ipa").label(to_ipa([phone])) for phone in phones] == [(phone,) for phone in phones]


def test_a_table_may_repeat_a_row_but_not_contradict_it(tmp_path):
    table = tmp_path / "mine.tsv"
    table.write_text("x\tk\nx\tk\nx\thh\n")
    with pytest.raises(InputError, match=r'mine.tsv:3: "x" is already mapped to "k"'):
        load_alphabet(table)
