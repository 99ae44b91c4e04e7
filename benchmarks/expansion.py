"""All of CMUdict expanded and stored by `lenite expand --all`, against Pynini listing the same forms untagged.

pip install pynini
python benchmarks/expansion.py [--words N]
"""

import argparse
import tempfile
from pathlib import Path

import pynini
from cost import HEADINGS, measure
from pynini.lib import rewrite

import lenite
from lenite.ingest.dictionaries import cmudict
from lenite.rules.phones import CLOSURE_OF, FEATURES, PHONES, STRESSES, VOWELS

STORED = """SELECT word || ' ' || phones
FROM derivation JOIN word USING (word_id) JOIN surface_form USING (surface_id)"""
WAYS = {"library": "Pynini, through `rewrite.rewrites`", "paths": "Pynini, reading the paths directly"}


def list_with_pynini(dictionary: Path, out: Path, way: str) -> None:
    """The paper's ten rules, composed into one optimised transducer. Each phone is one byte, for speed."""
    labels = [*PHONES, *(vowel + stress for vowel in VOWELS for stress in STRESSES)]
    usable = (chr(code) for code in range(1, 128) if chr(code) not in "[]\\")
    code = dict(zip(labels, usable, strict=False))
    sigma = pynini.union(*code.values()).closure().optimize()

    def one_of(phones: str) -> pynini.Fst:
        return pynini.union(*(code[x] for x in labels if {x, x.rstrip(STRESSES)} & set(phones.split())))

    def optional(target: pynini.Fst, output: str, left: object = "", right: object = "") -> pynini.Fst:
        return pynini.cdrewrite(pynini.cross(target, code[output]), left, right, sigma, "sim", "opt")

    def always(pairs: list[tuple[str, str]]) -> pynini.Fst:
        return pynini.cdrewrite(pynini.union(*(pynini.cross(*pair) for pair in pairs)), "", "", sigma, "sim")

    schwa, reduced, stop = one_of("ax ix"), one_of("ax ix axr"), one_of("tcl dcl") + one_of("t d")
    vowel, voiced = one_of(" ".join(VOWELS)), one_of(" ".join(FEATURES["voice"]))
    cascade = always([(code[phone], code[closure] + code[phone]) for phone, closure in CLOSURE_OF.items()])
    for rule in (
        optional(one_of("aa0 ae0 ah0 ao0 eh0 er0 ey0 ow0 uh0"), "ax"),
        optional(one_of("iy0 ih0 uw0"), "ix"),
        optional(one_of("er0"), "axr"),
        *(
            optional(schwa + one_of(c), new)
            for c, new in {"n": "en", "m": "em", "l": "el", "r": "axr"}.items()
        ),
        optional(stop, "dx", vowel, reduced),
        optional(stop, "dx", vowel + one_of("r"), reduced),
        optional(one_of("hh"), "hv", voiced, voiced),
        always([(code[label], code[label[:-1]]) for label in labels if label[-1] in STRESSES]),
    ):
        cascade = (cascade @ rule).optimize()
    cascade.arcsort("ilabel")
    spelling = {ord(character): f" {label}" for label, character in code.items()}
    with out.open("w", encoding="utf-8") as lines:
        for entry in dictionary.read_text(encoding="utf-8").splitlines():
            word, *base = entry.split()
            text = "".join(map(code.__getitem__, base))
            forms = (
                rewrite.rewrites(text, cascade)
                if way == "library"
                else set((text @ cascade).paths().ostrings())
            )
            lines.writelines(f"{word}{form.translate(spelling)}\n" for form in forms)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--words", type=int, help="use about this many words, which lenite must first read in"
    )
    parser.add_argument("--pynini", nargs=3, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.pynini:
        list_with_pynini(Path(options.pynini[0]), Path(options.pynini[1]), options.pynini[2])
        return

    entries = cmudict().entries
    words = list(entries)[:: max(1, len(entries) // options.words) if options.words else 1]
    with tempfile.TemporaryDirectory() as folder:
        dictionary, study = Path(folder, "words.dict"), Path(folder, "study.duckdb")
        dictionary.write_text(
            "".join(f"{w} {' '.join(b)}\n" for w in words for b in entries[w]), encoding="utf-8"
        )
        if options.words:
            lenite.Study(study).lexicon_add(dictionary, source="CMU")
        ours = measure("-m", "lenite", "expand", "--all", "--rules", "tajchman1995", "--db", study)
        theirs = {
            WAYS[way]: measure(__file__, "--pynini", dictionary, Path(folder, way), way) for way in WAYS
        }
        stored = lenite.Study(study).sql(STORED).to_series()
        costs = {f"lenite, storing {len(stored):,} tagged derivations": ours, **theirs}
        for way in WAYS:
            if differences := set(stored) ^ set(Path(folder, way).read_text(encoding="utf-8").splitlines()):
                raise SystemExit(f"lenite and Pynini differ, as in {sorted(differences)[:5]}")
    print(f"{len(words):,} words; all give the same {stored.n_unique():,} surface forms.\n")
    print(f"| Program | {HEADINGS} | lenite's wall time over this |\n|---|--:|--:|--:|--:|")
    for name, cost in costs.items():
        print(f"| {name} | {cost} | {ours.wall / cost.wall:.2f} |")


if __name__ == "__main__":
    main()
