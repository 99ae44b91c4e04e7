"""Agreement with TIMIT's transcribers, each speaker aligned by models that were trained without that speaker.

python scripts/train_models.py $LENITE_DATA WORK
python benchmarks/accuracy.py $LENITE_DATA/timit WORK SCORER [--plot docs/images/figure7.svg]

SCORER is score_sites.py, which shares no code with lenite. It needs praatio; the first row needs pocketsphinx.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import polars as pl

from lenite import Study
from lenite.report import Evaluation

SHARED_SENTENCES = ("sa1", "sa2")


def speakers_of(timit: Path) -> list[str]:
    return sorted(path.name for path in timit.iterdir() if path.is_dir())


def export_by_speaker(study: Study, out: Path) -> Path:
    for path in study.export_textgrids(out / "folds"):
        (out / path.parent.name).mkdir(exist_ok=True)
        path.rename(out / path.parent.name / path.name)
    return out


def copy_speakers(timit: Path, speakers: list[str], to: Path, without: tuple[str, ...] = ()) -> Path:
    for speaker in speakers:
        skipped = shutil.ignore_patterns(*(f"{name}.*" for name in without))
        shutil.copytree(timit / speaker, to / speaker, ignore=skipped)
    return to


def cross_validated_study(timit: Path, models: Path, name: str, rules: str, folder: Path) -> Study:
    """One study for all speakers, each pair aligned by its own model."""
    study, speakers = Study(folder / f"{name}.duckdb"), speakers_of(timit)
    for fold in range(len(speakers) // 2):
        corpus = copy_speakers(timit, speakers[2 * fold : 2 * fold + 2], folder / f"{name}{fold}")
        study.run(corpus, model=models / str(fold) / f"{name}.safetensors", rules=rules, jobs=1)
    return study


def pocketsphinx_textgrids(timit: Path, out: Path) -> None:
    import soundfile
    from pocketsphinx import Decoder
    from praatio import textgrid

    decoder = Decoder(samprate=16000, bestpath=False, lm=None, loglevel="FATAL")
    for audio in sorted(timit.glob("*/*.wav")):
        words = audio.with_suffix(".wrd").read_text().split()[2::3]
        try:
            decoder.set_align_text(" ".join(words))
            for finding_phones in (False, True):
                if finding_phones:
                    decoder.set_alignment()
                decoder.start_utt()
                decoder.process_raw(soundfile.read(audio, dtype="int16")[0].tobytes(), full_utt=True)
                decoder.end_utt()
        except RuntimeError:
            continue  # the scorer counts it as not scored
        tiers: dict[str, list[tuple[float, float, str]]] = {"words": [], "phones": []}
        for word in decoder.get_alignment():
            if word.name[0] not in "<[":
                tiers["words"].append(_span(word))
                tiers["phones"] += [_span(phone) for phone in word]
        grid = textgrid.Textgrid()
        for name, entries in tiers.items():
            grid.addTier(textgrid.IntervalTier(name, entries, 0, tiers["words"][-1][1]))
        (out / audio.parent.name).mkdir(parents=True, exist_ok=True)
        grid.save(str(out / audio.parent.name / f"{audio.stem}.TextGrid"), "long_textgrid", True)


def _span(entry: Any) -> tuple[float, float, str]:
    return entry.start / 100, (entry.start + entry.duration) / 100, entry.name


def print_scores(scorer: Path, golds: dict[str, Path], hypotheses: dict[str, Path]) -> None:
    print(
        "| Speakers | Aligner | Not scored | Mean kappa | Mean rate error | Onset error, ms | Within 20 ms |"
    )
    print("|---|---|--:|--:|--:|--:|--:|")
    processes: dict[str, dict[str, Any]] = {}
    for speakers, gold in golds.items():
        for name, hypothesis in hypotheses.items():
            found = json.loads(subprocess.check_output([sys.executable, scorer, gold, hypothesis]))
            print(
                f"| {speakers} | {name} | {found['not_scored']} | {found['mean_kappa']:.2f} | "
                f"{found['mean_rate_error']:.3f} | {found['onset_error_ms']} | {found['onsets_within_20ms']:.0%} |"
            )
            if speakers == "all 8":
                processes[name] = found["processes"]
    print(
        "\n| Process | Sites | Transcribers | "
        + " | ".join(f"{name}: rate, kappa" for name in processes)
        + " |"
    )
    print("|---|--:|--:|" + "--:|" * len(processes))
    for process, row in list(processes.values())[-1].items():
        cells = (
            f"{each[process]['aligned_rate']:.2f}, {each[process]['kappa']:.2f}"
            for each in processes.values()
        )
        print(f"| {process} | {row['sites']} | {row['gold_rate']:.2f} | {' | '.join(cells)} |")


def print_rules(evaluation: Evaluation) -> None:
    print("| Rule | Sites | Rate | Transcribers | Kappa | 95% interval | Slope | Validated |")
    print("|---|--:|--:|--:|--:|--:|--:|---|")
    for row in evaluation.rules.filter(pl.col("sites") > 0).iter_rows(named=True):
        shown = {name: f"{value:.2f}" if isinstance(value, float) else value for name, value in row.items()}
        validated = row["sites"] >= 20 and (row["kappa"] or 0) >= 0.4
        line = "| {rule} | {sites} | {rate} | {gold_rate} | {kappa} | {kappa_low} to {kappa_high} | {slope} |"
        print(
            line.format(**shown).replace("None to None", "").replace("None", ""),
            "yes |" if validated else "|",
        )
    print("\n" + evaluation.summary.write_csv(float_precision=2))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for positional in ("timit", "work", "scorer"):
        parser.add_argument(positional, type=Path)
    parser.add_argument("--aligners", nargs="+", default=["pocketsphinx", "mlp", "default", "accurate"])
    parser.add_argument("--rules", default="english")
    parser.add_argument("--plot", type=Path, help="where to draw the default model's rates")
    options = parser.parse_args()
    timit, speakers = options.timit, speakers_of(options.timit)
    with tempfile.TemporaryDirectory() as temporary:
        folder, hypotheses = Path(temporary), {}
        for name in options.aligners:
            hypotheses[name] = folder / f"{name}-textgrids"
            if name == "pocketsphinx":
                pocketsphinx_textgrids(timit, hypotheses[name])
                continue
            study = cross_validated_study(timit, options.work, name, options.rules, folder)
            export_by_speaker(study, hypotheses[name])
            if name == "default":
                print_rules(study.evaluate(timit, plot=options.plot))
                study.estimate(evidence="hard")
                hypotheses["default, hard evidence"] = export_by_speaker(study, folder / "hard")
        golds = {
            "all 8": timit,
            "all 8, no sa": copy_speakers(timit, speakers, folder / "no-sa", SHARED_SENTENCES),
            "first 4": copy_speakers(timit, speakers[:4], folder / "first"),
            "last 4": copy_speakers(timit, speakers[4:], folder / "last"),
        }
        print_scores(options.scorer, golds, hypotheses)


if __name__ == "__main__":
    main()
