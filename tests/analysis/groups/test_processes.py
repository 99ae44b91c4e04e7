from builders import build_study, recording, said

RULES = """
TH: th -> t
TD: t -> ∅ / _ #
FL1: t -> dx / V _ V
FL2: t -> dx / V _
process flapping "Flapping" example "water": FL1 FL2 at t
"""
LEXICON = {"city": ["s ih1 t iy0"], "cat": ["k ae1 t"], "ether": ["iy1 th er0"]}
SPOKEN = [
    said("city", "s ih dx iy"),
    said("city", "s ih t iy"),  # two rules declined, at one place
    said("cat", "k ae dx"),
    said("cat", "k ae"),  # deletion came first, but it could have been flapped
    said("cat", "k ae t"),
    said("ether", "iy dx er"),  # no t in the base form
]


def test_each_place_in_a_base_form_is_one_site(tmp_path):
    study = build_study(tmp_path, [recording("a", "ann", SPOKEN)], lexicon=LEXICON, rules=RULES)
    sites = study.sql(
        "SELECT word, place, probability, round(weight, 9) FROM token_sites('word_token', processes := true) "
        "WHERE rule = 'flapping' ORDER BY token_id"
    )
    assert sites.rows() == [("city", 2, 1, 1), ("city", 2, 0, 1), ("cat", 2, 1, 1), *[("cat", 2, 0, 1)] * 2]
