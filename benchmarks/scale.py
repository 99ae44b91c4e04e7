"""Estimation and queries on large simulated studies, as whole commands under a memory limit.

python benchmarks/scale.py [--tokens 1000000 10000000] [--memory-limit 4GB] [--folder DIR]
"""

import argparse
import random
import sys
import tempfile
from pathlib import Path

from cost import HEADINGS, Cost, measure

from lenite import Study
from lenite.ingest.dictionaries import cmudict

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from simulation import World, simulate

WORDS = 30_000
TOKENS_EACH = 4_000
COMMONEST = (
    "the and of to a i in he that was it his her with you had as for she not at but be is him on they by"
)
COMMANDS = {
    "Soft EM, the first estimate": "estimate --evidence soft",
    "Soft EM, going on from that": "estimate --evidence soft",
    "The breakdown that is stored": "rates --by sex",
    "A new breakdown": "rates --by age",
    "Hard EM": "estimate --evidence hard",
}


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


def costs(path: Path, tokens: int, memory_limit: str) -> dict[str, Cost]:
    if not path.exists():
        simulate(path, large_world(tokens))
    with Study(path)._writing() as db:
        db.execute("DELETE FROM estimate; DELETE FROM em_iteration; DELETE FROM rule_probability")
    study = ("--db", path, "--memory-limit", memory_limit)
    return {name: measure("-m", "lenite", *command.split(), *study) for name, command in COMMANDS.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tokens", type=int, nargs="+", default=[1_000_000, 10_000_000])
    parser.add_argument("--memory-limit", default="4GB")
    parser.add_argument("--folder", type=Path, help="keep the studies here, and use them again")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch)
        sizes = {n: costs(folder / f"{n}.duckdb", n, options.memory_limit) for n in options.tokens}
    print(f"| Job | Tokens | {HEADINGS} | Wall time over the first size's |\n|---|--:|--:|--:|--:|--:|")
    for name, first in sizes[options.tokens[0]].items():
        for tokens, size in sizes.items():
            print(f"| {name} | {tokens:,} | {size[name]} | {size[name].wall / first.wall:.1f} |")


if __name__ == "__main__":
    main()
