import pytest
from builders import build_study, recording, said
from click.testing import CliRunner

from lenite.cli import main
from lenite.rules import LeniteError

RULES = "FL: t -> dx / V _ V\nING: ng -> n / _ #\nHD: hh -> ∅ / # _"
LEXICON = {
    "city": ["s ih1 t iy0"],
    "sing": ["s ih1 ng"],
    "eating": ["iy1 t ih0 ng"],
    "either": ["iy1 dh er0", "ay1 dh er0"],
    "'em": ["ah0 m"],
    "hay": ["hh ey1"],
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Ann flaps 3 times in 4 and Bob once; only Ann says "sing", once in 5 with n; nobody says an h."""
    flap, stop = said("city", "s ih dx iy"), said("city", "s ih t iy")
    sings = [said("sing", "s ih n")] + [said("sing", "s ih ng")] * 4
    spoken = [recording("a", "ann", [flap] * 3 + [stop] + sings), recording("b", "bob", [flap] + [stop] * 3)]
    speakers = {"ann": {"sex": "f"}, "bob": {"sex": "m"}}
    return build_study(
        tmp_path_factory.mktemp("export"), spoken, lexicon=LEXICON, rules=RULES, speakers=speakers
    )


def exported(study, folder, word, **options):
    lines = study.export_lexicon(folder / "out.txt", **options).read_text().splitlines()
    rows = [line.split(" ", 2) for line in lines]
    return {phones: pytest.approx(float(weight), abs=1e-4) for name, weight, phones in rows if name == word}


def test_a_word_never_spoken_is_weighted_by_the_rules(study, tmp_path):
    expected = {"iy dx ih ng": 0.4, "iy t ih ng": 0.4, "iy dx ih n": 0.1, "iy t ih n": 0.1}
    assert exported(study, tmp_path, "eating") == expected


def test_base_forms_share_their_word(study, tmp_path):
    assert exported(study, tmp_path, "either") == {"iy dh er": 0.5, "ay dh er": 0.5}


def test_a_group_has_its_own_rates_and_borrows_those_it_lacks(study, tmp_path, caplog):
    expected = {"iy t ih ng": 0.6, "iy dx ih ng": 0.2, "iy t ih n": 0.15, "iy dx ih n": 0.05}
    assert exported(study, tmp_path, "eating", where="sex=m") == expected
    assert "The group has no rate for ING" in caplog.text
    assert "The study has no rate for HD" in caplog.text


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"min_probability": 0.2}, {"iy t ih ng": 0.75, "iy dx ih ng": 0.25}),
        ({"min_probability": 0.2, "normalize": "max"}, {"iy t ih ng": 1, "iy dx ih ng": 1 / 3}),
        ({"min_probability": 1}, {"iy t ih ng": 1}),
    ],
)
def test_pruning_keeps_the_best_form(study, tmp_path, options, expected):
    assert exported(study, tmp_path, "eating", where={"sex": "m"}, **options) == expected


@pytest.mark.parametrize(
    ("format", "first"),
    [("kaldi", "'em 1.000000 ah m"), ("mfa", "'em\t1.000000\tah m"), ("htk", "\\'em 1.000000 ah m")],
)
def test_each_format(study, tmp_path, format, first):
    assert study.export_lexicon(tmp_path, format=format).read_text().splitlines()[0] == first


@pytest.mark.parametrize("format", ["kaldi", "mfa", "htk"])
def test_our_own_reader_takes_the_export_back(study, tmp_path, format):
    from lenite.ingest.dictionaries import read_dictionary

    dictionary = read_dictionary(study.export_lexicon(tmp_path, format=format, words=LEXICON))
    assert (set(dictionary.entries), len(dictionary.entries["eating"])) == (set(LEXICON), 4)


def test_the_command_exports_the_words_of_a_text(study, tmp_path):
    (tmp_path / "text").write_text("City's hay, [noise]")
    arguments = [str(tmp_path / "out"), "--words", str(tmp_path / "text"), "--where", "sex=f"]
    result = CliRunner().invoke(main, ["export", "lexicon", *arguments, "--db", str(study.path)])
    assert result.exit_code == 0
    assert [line.split(" ", 2)[::2] for line in (tmp_path / "out").read_text().splitlines()] == [
        ["city's", "s ih dx iy z"],
        ["city's", "s ih t iy z"],
        ["hay", "ey"],
        ["hay", "hh ey"],
    ]


def test_an_unknown_group_and_the_study_itself_are_refused(study, tmp_path):
    with pytest.raises(LeniteError, match="sex"):
        study.export_lexicon(tmp_path, where={"sex": "x"})
    with pytest.raises(LeniteError, match="the study itself"):
        study.export_lexicon(study.path)


def exported_share(study, tmp_path, word, phone, **options):
    path = study.export_lexicon(tmp_path / "trained.txt", words=[word], min_probability=0, **options)
    return sum(float(line.split()[1]) for line in path.read_text().splitlines() if phone in line.split()[2:])


def test_per_word_rates_lie_between_the_words_own_and_the_shared_one(tmp_path):
    spoken = [said("atom", "ae dx ah m")] * 30 + [said("item", "ay t ah m")] * 30
    lexicon = {"atom": ["ae1 t ah0 m"], "item": ["ay1 t ah0 m"], "totem": ["t ow1 t ah0 m"]}
    study = build_study(
        tmp_path, [recording("a", "ann", spoken)], lexicon=lexicon, rules="FL: t -> dx / V _ V"
    )
    assert exported_share(study, tmp_path, "atom", "dx") == pytest.approx(0.5, abs=1e-3)
    assert exported_share(study, tmp_path, "atom", "dx", per_word=True) == pytest.approx(35 / 40, abs=1e-3)
    assert exported_share(study, tmp_path, "totem", "dx", per_word=True) == pytest.approx(0.5, abs=1e-3)


def test_learned_base_forms_follow_the_group(tmp_path):
    recordings = [
        recording("a", "ann", [said("either", "iy dh axr")] * 30),
        recording("b", "bob", [said("either", "ay dh axr")] * 30),
    ]
    study = build_study(tmp_path, recordings, lexicon={"either": ["iy1 dh er0", "ay1 dh er0"]})
    assert exported_share(study, tmp_path, "either", "ay", where="speaker=bob") == pytest.approx(
        0.5, abs=1e-3
    )
    assert exported_share(study, tmp_path, "either", "ay", where="speaker=bob", base_forms="learned") > 0.9
