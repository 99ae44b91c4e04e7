"""How often audited intervals cover, how often `compare` alarms with no true difference, and what the model saves.

With `pip install ppi-python` it also sets the estimator beside that package's, on independent sites.
"""

import argparse
import sys
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import polars as pl

from lenite.analysis.audit.estimator import Rate, audited_rate
from lenite.analysis.groups.comparison import with_differences

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from listeners import Group, independent, population, sampled, without_model

# Each has the first group, the sites coded in each, and the second group's shift.
CASES = {
    "25 speakers": (Group(shift=0.15), 100, -0.15),
    "25 speakers, all alike": (Group(shift=0.15, speaker_spread=0, ear_spread=0), 100, 0),
    "25 speakers, 20 sites coded": (Group(shift=0.15), 20, -0.15),
    "8 speakers, far apart": (Group(shift=0.15, speakers=8, speaker_spread=1, talk_spread=0.7), 100, 0),
    "3 speakers": (Group(shift=0.15, speakers=3), 100, -0.15),
    "A rate of 0.05": (Group(rate=0.05, shift=0.15), 100, 0),
    "A rate of 0.99": (Group(rate=0.99, shift=-0.15), 100, 0),
    "Half the sites not there": (Group(shift=0.15, absent=0.5), 100, -0.15),
    "An ear that hears nothing": (Group(shift=0.15, clarity=0.1), 100, -0.15),
    "4 speakers, very far apart, a rate of 0.1, 200 of 240 sites coded": (
        Group(rate=0.1, shift=0.15, speakers=4, speaker_spread=2, sites=60),
        200,
        0,
    ),
}


def audits(group: Group, count: int, repeats: int, seed: int, *, model: bool = True) -> pl.DataFrame:
    sites, random = population(group), np.random.default_rng(seed)
    drawn = (sampled(sites(random), count, random) for _ in range(repeats))
    rates = [audited_rate(each if model else without_model(each)) for each in drawn]
    return pl.DataFrame(rates, Rate._fields, orient="row")


def alarms(one: pl.DataFrame, other: pl.DataFrame) -> float:
    """The share of `compare`'s intervals that leave out 0."""
    nothing = pl.lit(None, pl.List(pl.Float64))
    one, other = (
        rates.with_columns(basis=pl.lit("audited"), note=pl.lit(""), model_error=nothing, impairments=nothing)
        for rates in (one, other)
    )
    tested = with_differences(one.hstack(other.rename(lambda name: f"{name}_versus")), None)
    return ((tested["low"] > 0) | (tested["high"] < 0)).mean()


def width(rates: pl.DataFrame) -> float:
    return (rates["high"] - rates["low"]).mean()


def beside_ppi_python() -> None:
    from ppi_py import ppi_mean_ci, ppi_mean_pointestimate

    gaps = []
    for seed in range(50):
        sites = independent(seed)
        coded = ~np.isnan(sites.heard)
        data = sites.heard[coded], sites.probability[coded], sites.probability[~coded]
        theirs = np.ravel([ppi_mean_pointestimate(*data), *ppi_mean_ci(*data, alpha=0.05)])
        gaps.append(np.subtract(audited_rate(sites)[:3], theirs))
        if seed < 2:
            print(f"ppi-python, seed {seed}: {theirs.round(4)}")
    print(
        "Largest gap from ppi-python in rate, low and high, over 50 samples:",
        np.abs(gaps).max(axis=0).round(4),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=2000)
    repeats = parser.parse_args().repeats
    print("| Each of two groups | Bias | Covered | Width | False alarms |\n|---|--:|--:|--:|--:|")
    for seed, (name, (group, count, shift)) in enumerate(CASES.items()):
        one, other = (
            audits(group, count, repeats, seed),
            audits(replace(group, shift=shift), count, repeats, 99 - seed),
        )
        both = pl.concat([one, other])
        covered = ((both["low"] <= group.rate) & (group.rate <= both["high"])).mean()
        bias = max((rates["probability"].mean() - group.rate for rates in (one, other)), key=abs)
        print(
            f"| {name} | {bias:+.3f} | {covered:.1%} | {width(both):.3f} | {alarms(one, other):.1%} |",
            flush=True,
        )
    print(
        "\n| Kappa 0.6, 25 speakers | Audit of 100 | 100 coded alone | 150 coded alone |\n|---|--:|--:|--:|"
    )
    for shift in (0, 0.15):
        ways = ((100, True), (100, False), (150, False))
        widths = [
            width(audits(Group(shift=shift), count, repeats // 4, 0, model=model)) for count, model in ways
        ]
        print(f"| Shifted by {shift} | " + " | ".join(f"{each:.3f}" for each in widths) + " |")
    if find_spec("ppi_py"):
        beside_ppi_python()


if __name__ == "__main__":
    main()
