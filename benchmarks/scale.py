"""Estimation and queries on large simulated studies, under a memory limit.

python benchmarks/scale.py [--tokens 1000000 10000000] [--memory-limit 4GB] [--folder DIR]
"""

import argparse
import random
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from lenite import Study
from lenite.analysis.em.cells import arrange_cells
from lenite.analysis.em.collapse import collect_evidence
from lenite.analysis.em.fit import run_em
from lenite.analysis.intervals.information import load_terms
from lenite.analysis.rates import study_settings
from lenite.ingest.dictionaries import cmudict

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from simulation import World, simulate

WORDS = 30_000
TOKENS_EACH = 4_000
COMMONEST = (
    "the and of to a i in he that was it his her with you had as for she not at but be is him on they by"
)


def large_world(tokens: int) -> World:
    """CMUdict's words with Zipf frequencies, the shorter the commoner, under the default rules and a noisy ear."""
    entries = cmudict().entries
    common = COMMONEST.split()
    others = random.Random(0).sample(
        sorted(w for w in entries if w.isalpha() and len(w) < 11 and w not in common), WORDS
    )
    words = [*common, *sorted(others, key=len)]
    return World(
        rules="english",
        lexicon={word: [" ".join(form) for form in entries[word]] for word in words},
        tokens=tokens,
        speakers=max(tokens // TOKENS_EACH, 10),
        speaker_spread=0.5,
        clarity=3.0,
        zipf=True,
        edges=("", "ah0", "n", "s", "t"),
    )


def timed(job: Callable[[], object]) -> str:
    wall, processor = time.perf_counter(), time.process_time()
    job()
    return f"{time.perf_counter() - wall:.2f} s ({time.process_time() - processor:.2f} s of CPU)"


def hard_em(study: Study) -> None:
    """`estimate` adds intervals, the breakdown by sex and each form's count, and stores them."""
    with study._reading() as db:
        heard = collect_evidence(db, study_settings(db).rule_set_id, "hard")
        cells = arrange_cells(db, heard)
        run_em(db, cells, load_terms(db, cells))


def measure(path: Path, tokens: int, memory_limit: str) -> dict[str, str]:
    if not path.exists():
        print(
            f"Simulated {tokens:,} tokens in {timed(lambda: simulate(path, large_world(tokens)))}.",
            file=sys.stderr,
        )
    study = Study(path, memory_limit=memory_limit)
    candidates = study.sql("SELECT count(*) FROM token_candidate").item()
    return {
        "Candidates for each token": f"{candidates / tokens:.1f}",
        "Hard EM alone, from the tokens to the rates": timed(lambda: hard_em(study)),
        "`estimate --evidence hard`": timed(lambda: study.estimate(evidence="hard")),
        "`estimate --evidence soft`": timed(lambda: study.estimate(evidence="soft")),
        "`rates --by sex`, stored with the estimate": timed(lambda: study.rates("sex")),
        "`rates --by age`, soft EM afresh": timed(lambda: study.rates("age")),
        "One word's rows of `derivations`": timed(lambda: study.sql("FROM derivations WHERE word = 'that'")),
        "Bytes for each token, with no phone times": f"{path.stat().st_size / tokens:.0f}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tokens", type=int, nargs="+", default=[1_000_000, 10_000_000])
    parser.add_argument("--memory-limit", default="4GB")
    parser.add_argument("--folder", type=Path, help="keep the studies here, and use them again")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch)
        columns = [measure(folder / f"{n}.duckdb", n, options.memory_limit) for n in options.tokens]
    print("| | " + " | ".join(f"{n:,} tokens" for n in options.tokens) + " |")
    print("|---" * (1 + len(columns)) + "|")
    for row in columns[0]:
        print(f"| {row} | " + " | ".join(column[row] for column in columns) + " |")


if __name__ == "__main__":
    main()
