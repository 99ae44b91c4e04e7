"""Estimation and queries on large simulated studies, under a memory limit: as calls in Python, and as whole commands.

python benchmarks/scale.py [--tokens 1000000 10000000] [--memory-limit 4GB] [--folder DIR]
"""

import argparse
import random
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from cost import HEADINGS, measure

from lenite import Study
from lenite.analysis.arrays import fetch_columns
from lenite.analysis.em.cells import arrange_cells
from lenite.analysis.em.collapse import collect_evidence
from lenite.analysis.em.fit import run_em
from lenite.analysis.em.pseudo_sites import pseudo_sites_for
from lenite.analysis.intervals.model_error import models_used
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


def reading_alone(study: Study) -> None:
    """The floor: what EM needs of the tokens, their candidates and the tags, fetched and dropped."""
    with study._reading() as db:
        fetch_columns(db, "FROM tag")
        fetch_columns(
            db, "SELECT token_id, speaker_id, surface_id, hash(word_id, before, after) FROM word_token"
        )
        for _ in db.sql("SELECT token_id, surface_id, score FROM token_candidate").to_arrow_reader():
            pass


def em_alone(study: Study) -> None:
    """From the file to the rates. `estimate` adds intervals, processes and the breakdown by sex, and stores them."""
    with study._reading() as db:
        cells = arrange_cells(collect_evidence(db, study_settings(db).rule_set_id, "soft"))
        prior = pseudo_sites_for(db, cells, [model.validation for model in models_used(db)])
        run_em(cells, prior)


JOBS: dict[str, tuple[Callable[[Study], object], str]] = {
    "Reading alone": (reading_alone, ""),
    "Soft EM alone": (em_alone, ""),
    "The first soft estimate": (lambda study: study.estimate(evidence="soft"), "estimate --evidence soft"),
    "The next, from that": (lambda study: study.estimate(evidence="soft"), "estimate --evidence soft"),
    "The stored breakdown": (lambda study: study.rates("sex"), "rates --by sex"),
    "A new breakdown": (lambda study: study.rates("age"), "rates --by age"),
    "A hard estimate": (lambda study: study.estimate(evidence="hard"), "estimate --evidence hard"),
}


def with_no_estimate(path: Path, memory_limit: str) -> Study:
    study = Study(path, memory_limit=memory_limit)
    with study._writing() as db:
        db.execute("DELETE FROM estimate; DELETE FROM em_iteration; DELETE FROM rule_probability")
    return study


def costs(path: Path, tokens: int, memory_limit: str) -> dict[str, tuple[float, str]]:
    """Each job's seconds as a call, and its cost as a command."""
    if not path.exists():
        simulate(path, large_world(tokens))
    study, found = with_no_estimate(path, memory_limit), {}
    for name, (call, _) in JOBS.items():
        started = time.perf_counter()
        call(study)
        found[name] = time.perf_counter() - started, "| |"
    with_no_estimate(path, memory_limit)
    for name, (_, command) in JOBS.items():
        if command:
            cost = measure("-m", "lenite", *command.split(), "--db", path, "--memory-limit", memory_limit)
            found[name] = found[name][0], str(cost)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tokens", type=int, nargs="+", default=[1_000_000, 10_000_000])
    parser.add_argument("--memory-limit", default="4GB")
    parser.add_argument("--folder", type=Path, help="keep the studies here, and use them again")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch)
        simulate(Path(scratch, "small.duckdb"), World(clarity=3.0)).estimate()  # Imports and compiles.
        sizes = {n: costs(folder / f"{n}.duckdb", n, options.memory_limit) for n in options.tokens}
    print(f"| Job | Tokens | Call (s) | Over the first size's | {HEADINGS} |\n|---|--:|--:|--:|--:|--:|--:|")
    for name, (first, _) in sizes[options.tokens[0]].items():
        for tokens, size in sizes.items():
            seconds, command = size[name]
            print(f"| {name} | {tokens:,} | {seconds:.1f} | {seconds / first:.1f} | {command} |")


if __name__ == "__main__":
    main()
