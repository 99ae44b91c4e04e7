import pytest
from hypothesis import given
from hypothesis import strategies as st

from lenite.ingest.dictionaries import OWN_PHONES, read_dictionary
from lenite.rules import PHONES
from lenite.schema.errors import InputError

CLEAN = {"cat": ["k ae1 t"], "read": ["r iy1 d", "r eh1 d"], "don't": ["d ow1 n t"]}


def read(folder, text, encoding="utf-8", **options):
    path = folder / "words.txt"
    path.write_bytes(text.encode(encoding))
    return read_dictionary(path, **options)


def forms(dictionary):
    return {word: [" ".join(form) for form in found] for word, found in dictionary.entries.items()}


@pytest.mark.parametrize(
    ("format_name", "text"),
    [
        ("cmudict", ";;; a comment\nCAT  K AE1 T\nREAD  R IY1 D\nREAD(1)  R EH1 D\nDON'T  D OW1 N T\n"),
        ("cmudict", "cat K AE1 T # animal\nread R IY1 D\nread(2) R EH1 D\ndon't D OW1 N T"),
        (
            "plain",
            "<unk> SPN\n!SIL SIL\ncat K_B AE1_I T_E\nread R IY1 D\r\n\r\nread R EH1 D\ndon’t D OW1 N T",
        ),
        ("weighted", "cat 1 K AE1 T\nread 1.0 R IY1 D\nread 5e-1 R EH1 D\ndon't 1 D OW1 N T"),
        (
            "weighted",
            "cat\t0.99\t0.1\t1.0\t1\tK AE1 T\nread 0.5\tR\tIY1 D\nread\tR EH1 D\ndon't\t0,5\tD OW1 N T",
        ),
        (
            "htk",
            "CAT [CAT] k ae1 t sp\nREAD [READ] 0.5 r iy1 d sp\nREAD r eh1 d\nDON\\'T d ow1 n t\nEND [] sil",
        ),
        ("tsv", "cat\tk ˈæ t\nread\tɹ ˈiː d\nread\tɹ ˈɛ d\ndon't\td ˈo ʊ n t"),
        ("weighted", '"cat"\t"1.0"\t"K AE1 T"\nread\tR IY1 D\nread\tR EH1 D\n"don\'t"\t"0.5"\t"D OW1 N T"'),
        ("csv", "sep=,\nCAT, k ˈæ t\nREAD(1), ɹ ˈiː d\nREAD(2), ɹ ˈɛ d \nDON'T, d ˈəʊ n t"),
        ("csv", '"cat";"K AE1 T";\n;;\nread;R IY1 D;\nread;R EH1 D;\ndon\'t;D OW1 N T;'),
        (
            "slashed",
            "; a comment\n;\ncat  /k ae1 t/\nread~v_pres  /r iy1 d/\nread~v_past  /r eh1 d/\ndon't  /d ow1 n t/",
        ),
        ("slashed", "cat\t/ˈkæt/\nread\t/ˈɹid/, /ˈɹɛd/\ndon't\t/ˈdoʊnt/"),
        ("tsv", 'cat\t"k{t\nread\t"r\\i:d\nread\t"r\\Ed\ndon\'t\t"d@Unt'),
        ("plain", "cat: k ae1 t\nread : r ( iy1 | eh1 ) d\ndon't: d ow1 n t"),
        (
            "table",
            "My words\n\nNo,Phones,Word\n1,K AE1 T,cat\n2,R IY1 D,read\n3,R EH1 D,read\n4,D OW1 N T,don't",
        ),
    ],
)
def test_every_format_gives_the_same_entries(tmp_path, format_name, text):
    dictionary = read(tmp_path, text)
    assert (forms(dictionary), dictionary.problems, dictionary.format) == (CLEAN, (), format_name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_the_encoding_is_detected(tmp_path, encoding):
    assert forms(read(tmp_path, "CAFÉ  K AE0 F EY1\n", encoding)) == {"café": ["k ae0 f ey1"]}


def test_digits_are_phones_and_not_probabilities(tmp_path):
    expected = {"earth": ["er th"], "city": ["s ih dx iy"], "err": ["er"]}
    assert forms(read(tmp_path, "earth 3 T\ncity s I 4 i\nerr 3\n")) == expected
    assert forms(read(tmp_path, "earth 0.5 3 T\ncity 1 s I 4 i\nerr 1.0 3\n")) == expected


def test_a_word_may_have_a_space_before_a_tab(tmp_path):
    assert list(read(tmp_path, "new york\tn uw1 y ao1 r k\ncat\tk ae1 t\n").entries) == ["new york", "cat"]


def test_alternates_and_options_are_spelled_out(tmp_path):
    assert forms(
        read(tmp_path, "either: ( iy | ay ) dh er\noften: ao f [t] ( ah n | en )\nhis: [hh] ih z")
    ) == {
        "either": ["iy dh er", "ay dh er"],
        "often": ["ao f t ah n", "ao f t en", "ao f ah n", "ao f en"],
        "his": ["hh ih z", "ih z"],
    }


@pytest.mark.parametrize(
    ("entry", "said"),
    [
        ("dog", "has no phones"),
        ("dog 0.5", "has no phones"),
        ("dog d oh1 g", '"oh1" is not in the phone table arpabet'),
        ("dog d ( aa | ao g", 'lacks a closing ")"'),
        ("dog d aa ] g", "closes nothing"),
        ("dog d spn g", "noise"),
        ("dog " + "( aa | ao ) " * 40, "more than 256"),
        ("dog " + "( " * 500, "nests brackets"),
        ("dog " + "d " * 5000, "longer than"),
    ],
    ids=range(9),
)
def test_a_bad_entry_is_listed_with_its_line_and_the_rest_are_read(tmp_path, entry, said):
    dictionary = read(tmp_path, f"cat k ae1 t\n{entry}\nfish f ih1 sh\n")
    assert list(dictionary.entries) == ["cat", "fish"]
    [problem] = dictionary.problems
    assert problem.line == 2
    assert said in problem.reason


def test_unknown_phones_are_kept_only_when_asked(tmp_path):
    text = "ma m a1\nba b a4\nshi sh i3\nmou m ou2\n<unk> spn\n"
    refused = read(tmp_path, text)
    assert (refused.entries, len(refused.problems)) == ({}, 4)
    assert "--alphabet own" in refused.problems[0].reason
    kept = read(tmp_path, text, alphabet=OWN_PHONES)
    assert forms(kept) == {"ma": ["m a1"], "ba": ["b a4"], "shi": ["sh i3"], "mou": ["m ou2"]}


@pytest.mark.parametrize(
    ("phones", "kind"),
    [("b ah1 t er0", "underlying"), ("b ah1 t axr", "reduced"), ("bcl b ah dx axr", "surface")],
)
def test_reduced_and_surface_sources_are_marked(tmp_path, phones, kind):
    assert read(tmp_path, f"butter {phones}").kind == kind


def test_a_file_with_no_entries_is_refused(tmp_path):
    with pytest.raises(InputError, match="no entries"):
        read(tmp_path, ";;; nothing\n")


@given(
    st.lists(st.sampled_from([*"ab \t\n,;:#/\"'()[]|1.0əˈ\\", "ae1", " k ", "word", "phones", "sil"])).map(
        "".join
    )
)
def test_any_text_gives_our_phones_or_a_problem(tmp_path_factory, text):
    dictionary = read(tmp_path_factory.getbasetemp(), "cat k ae1 t\n" + text)
    assert dictionary.entries or dictionary.problems
    for word, found in dictionary.entries.items():
        assert word
        assert all(form and {phone.rstrip("012") for phone in form} <= set(PHONES) for form in found)


@pytest.mark.parametrize(
    ("name", "alphabet", "kind", "words", "set_aside", "word", "form"),
    [
        ("cmudict-0.7b", "arpabet", "underlying", 125_000, 0, "déjà", "d ey2 jh aa1"),
        ("britfone.main.3.0.1.csv", "ipa", "reduced", 15_000, 0, "about", "ax b aw1 t"),
        ("eng_latn_us_broad.tsv", "ipa", "reduced", 66_000, 800, "about", "ax b aw t"),
        ("eng_latn_uk_broad.tsv", "ipa", "reduced", 67_000, 2100, "church", "ch er ch"),
        ("english_us_mfa.dict", "mfa", "reduced", 61_000, 0, "cute", "k y uw t"),
        ("timitdic.txt", "arpabet", "reduced", 650, 0, "able", "ey1 b el"),
    ],
)
def test_published_dictionaries(data, name, alphabet, kind, words, set_aside, word, form):
    dictionary = read_dictionary(data / "lexicons" / name)
    assert (dictionary.alphabet, dictionary.kind) == (alphabet, kind)
    assert len(dictionary.entries) >= words
    assert len(dictionary.problems) <= set_aside
    assert tuple(form.split()) in dictionary.entries[word]


@pytest.mark.parametrize("name", ["acoustic", "basic", "mixed_format_dictionary", "tabbed_dictionary"])
def test_montreal_forced_aligners_dictionaries(data, name):
    dictionary = read_dictionary(data / f"formats/mfa/dictionaries/test_{name}.txt")
    assert forms(dictionary)["this"] == ["dh ih s"]
    assert all(problem.kind == "unmapped" for problem in dictionary.problems)
    assert not any(" " in word for word in dictionary.entries)


@pytest.mark.parametrize("header", ["", "word\tphones\n"])
def test_a_row_with_an_empty_first_cell_does_not_make_a_word_of_its_first_phone(tmp_path, header):
    found = read(tmp_path, f"{header}cat\tK AE1 T\nread\tR IY1 D\n\tR EH1 D\ndon't\tD OW1 N T\n")
    assert forms(found) == CLEAN | {"read": ["r iy1 d"]}
    assert [problem.line for problem in found.problems] == [3 + bool(header)]
    assert "Put a word before the phones" in found.problems[0].reason
