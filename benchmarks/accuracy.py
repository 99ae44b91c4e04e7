"""How well the models hear, and whether the room matters. Every speaker is aligned by a model that never heard them.

python scripts/train_models.py $LENITE_DATA WORK
python benchmarks/accuracy.py $LENITE_DATA WORK TOOLS [--plot docs/images/figure7.svg]

TOOLS holds score_sites.py and degrade.py, which share no code with lenite. The first needs praatio.
With --unseen, a folder of other TIMIT speakers, the shipped models are scored on those and WORK is not read.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean
from typing import Any

import polars as pl
from readers import CONDITIONS, readers_corpus

from lenite import Study
from lenite.report import Evaluation

MANY_SITES = 100


def degraded(corpus: Path, condition: str, options: argparse.Namespace) -> Path:
    out = options.keep / condition / corpus.name
    if not out.exists():
        command = [sys.executable, options.tools / "degrade.py", condition, corpus, out.with_suffix(".part")]
        subprocess.run(command, check=True)
        out.with_suffix(".part").rename(out)
    return out


def transcribed_study(model: str, condition: str, options: argparse.Namespace) -> Study:
    """One study for all speakers, in which each pair is aligned by its own model."""
    timit = degraded(options.gold, condition, options)
    study = Study(timit.with_name(f"timit-{model}.duckdb"))
    if options.unseen:
        study.run(timit, model=model, rules=options.rules, jobs=1)
        return study
    speakers = sorted(path.name for path in timit.iterdir() if path.is_dir())
    for fold in range(len(speakers) // 2):
        corpus = timit.with_name(f"fold{fold}")
        for speaker in () if corpus.exists() else speakers[2 * fold : 2 * fold + 2]:
            shutil.copytree(timit / speaker, corpus / speaker)
        study.run(
            corpus, model=options.work / str(fold) / f"{model}.safetensors", rules=options.rules, jobs=1
        )
    return study


def scored_sites(study: Study, options: argparse.Namespace) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as temporary:
        out = Path(temporary)
        for path in study.export_textgrids(out / "folds"):
            (out / path.parent.name).mkdir(exist_ok=True)
            path.rename(out / path.parent.name / path.name)
        command = [sys.executable, options.tools / "score_sites.py", options.gold, out]
        found: dict[str, Any] = json.loads(subprocess.check_output(command))
    return found


def readers_rates(model: str, condition: str, options: argparse.Namespace) -> pl.DataFrame:
    """Of the British and American readers whom no model was trained on."""
    corpus = readers_corpus(options.data, options.keep / "readers")
    copy = degraded(corpus, condition, options)
    study = Study(copy.with_name(f"readers-{Path(model).stem}.duckdb"))
    study.run(copy, model=model, jobs=1)
    return study.rates(by=["country"])


def print_agreement(options: argparse.Namespace) -> None:
    print("| Model | Condition | Mean kappa | Lost | Without /h/ | Onset error | Not scored |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for model in options.models:
        kappas = []
        for condition in options.conditions:
            found = scored_sites(transcribed_study(model, condition, options), options)
            kappas.append(found["mean_kappa"])
            others = mean(row["kappa"] for name, row in found["processes"].items() if name != "h_voicing")
            print(
                f"| `{model}` | {condition} | {kappas[-1]:.2f} | {kappas[0] - kappas[-1]:.2f} | "
                f"{others:.2f} | {found['onset_error_ms']} ms | {found['not_scored']} |",
                flush=True,
            )


def print_rules(evaluation: Evaluation) -> None:
    print(
        "\n| Rule | Sites | Rate | Transcribers | Kappa | 95% interval | Slope |\n|---|--:|--:|--:|--:|--:|--:|"
    )
    for row in evaluation.rules.filter(pl.col("sites") > 0).iter_rows(named=True):
        shown = {name: f"{value:.2f}" if isinstance(value, float) else value for name, value in row.items()}
        line = (
            "| `{rule}` | {sites} | {rate} | {gold_rate} | {kappa} | {kappa_low} to {kappa_high} | {slope} |"
        )
        print(line.format(**shown).replace("None to None", "").replace("None", ""))
    print("\n" + evaluation.summary.write_csv(float_precision=3))


def print_shifts(options: argparse.Namespace) -> None:
    """A model that ignored the sound would have no shift, so the dialects' difference stands beside it."""
    print("| Model | Condition | Mean shift | Worst | `RD`, British | American | Difference |")
    print("|---|---|--:|---|--:|--:|--:|")
    for model in options.models:
        clean = readers_rates(model, "clean", options).filter(pl.col("sites") >= MANY_SITES, country="us")
        for condition in options.conditions:
            rates = readers_rates(model, condition, options)
            both = clean.join(rates, ["rule", "country"])
            shifts = (both["probability_right"] - both["probability"]).abs()
            british, american = (
                rates.filter(rule="RD", country=c)["probability"].item() for c in ("uk", "us")
            )
            moved = f"{shifts.mean():.3f} | `{both['rule'][shifts.arg_max()]}` {shifts.max():.3f}"
            print(
                f"| `{model}` | {condition} | {' | ' if condition == 'clean' else moved} | "
                f"{british:.2f} | {american:.2f} | {british - american:.2f} |",
                flush=True,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for positional in ("data", "work", "tools"):
        parser.add_argument(positional, type=Path)
    parser.add_argument("--models", nargs="+", default=["default", "accurate"])
    parser.add_argument("--conditions", nargs="+", default=CONDITIONS, help="clean first")
    parser.add_argument("--tables", nargs="+", default=["agreement", "rules", "shifts"])
    parser.add_argument("--rules", default="english")
    parser.add_argument("--unseen", type=Path)
    parser.add_argument(
        "--keep", type=Path, help="a folder in which to keep the degraded sound and the studies"
    )
    parser.add_argument("--plot", type=Path, help="where to draw the first model's rates")
    options = parser.parse_args()
    options.gold = options.unseen or options.data / "timit"
    with tempfile.TemporaryDirectory() as temporary:
        options.keep = options.keep or Path(temporary)
        options.keep.mkdir(parents=True, exist_ok=True)
        if "agreement" in options.tables:
            print_agreement(options)
        for model in options.models if "rules" in options.tables else ():
            plot = options.plot if model == options.models[0] else None
            print_rules(transcribed_study(model, "clean", options).evaluate(options.gold, plot=plot))
        if "shifts" in options.tables:
            print_shifts(options)


if __name__ == "__main__":
    main()
