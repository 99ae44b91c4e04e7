"""Trains the built-in models, and the same again without each pair of speakers to measure them.

    python scripts/train_models.py DATA WORK [--folds 0 1 2 3 all] [--models default accurate mlp]

DATA holds timit/, librispeech/ and accents/. Everything made is kept in WORK, so a second run goes on
where the first stopped. WORK/FOLD/MODEL.safetensors are the results; those of `all` are the ones shipped.
"""

import argparse
import logging
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import torch
from safetensors.torch import load_file, save_file
from training_data import TrainingData

from lenite.align.acoustic_model import AcousticModel, Listener, load_model, save_model
from lenite.align.features import average_spectrum
from lenite.align.model_file import Settings
from lenite.align.networks import Architecture, Network, build_network
from lenite.align.training.calibration import Scored, calibrate, transcribers_rates
from lenite.align.training.finishing import finished
from lenite.align.training.fitting import Example, Schedule, Source, fit
from lenite.align.training.labelling import label_by_aligning
from lenite.align.training.pretraining import pretrain
from lenite.align.training.targets import estimate_settings, label_targets
from lenite.align.training.voicing import relabel_voicing, voicing_threshold
from lenite.rules import PHONES, builtin_rules

SMALL = Architecture()
LARGE = Architecture(wav2vec2_layers=(3, 5, 6))
PAPERS = Architecture("mlp", width=512)
PRETRAINING_STEPS = 4000
CREDIT = "TIMIT sample (LDC), Mini LibriSpeech and the Speech Accent Archive; see docs/model-card.md"

log = logging.getLogger("lenite")


class Fold:
    """Every stage of the recipe, without the labels of the speakers `left_out`."""

    def __init__(self, recipe: "Recipe", name: str, left_out: list[str]) -> None:
        self.recipe, self.data, self.left_out = recipe, recipe.data, left_out
        self.folder = recipe.work / name
        self.folder.mkdir(parents=True, exist_ok=True)

    def network(self, name: str) -> AcousticModel:
        """Not yet calibrated."""
        path = self.folder / f"{name}.raw.safetensors"
        if not path.exists():
            log.info("Training %s", path)
            architecture, sources, schedule = self._plan(name)
            network = self.recipe.start(architecture)
            if not architecture.wav2vec2_layers:
                sources = [Source([e._replace(heard=None) for e in examples], n) for examples, n in sources]
            checkpoint = self.folder / f"{name}.checkpoint"
            fit(network, sources, schedule, checkpoint)
            settings = estimate_settings([example.targets for example in self.transcribed], PHONES)
            save_model(AcousticModel(architecture, network, settings, {"data": CREDIT}), path)
            checkpoint.unlink()
        model = load_model(path)
        if name in ("teacher", "mlp"):
            return model
        measured = replace(model.settings, voicing_threshold=self.voicing_threshold, loudness_weight=0.8)
        return replace(model, settings=measured)

    def _plan(self, name: str) -> tuple[Architecture, list[Source], Schedule]:
        transcribed = self.transcribed
        if name == "mlp":
            return PAPERS, [Source(transcribed, 24)], Schedule(800)
        if name == "teacher":
            return LARGE, [Source(transcribed, 24)], Schedule(260, dropout=0.2, decay=0.1)
        if name == "accurate":
            sources = [Source(transcribed, 6), Source(self.labelled_by("teacher"), 26)]
            return LARGE, sources, Schedule(700, dropout=0.1)
        return (
            SMALL,
            [Source(transcribed, 4), Source(self.labelled_by("accurate"), 40)],
            Schedule(2000, dropout=0.08),
        )

    @cached_property
    def transcribed(self) -> list[Example]:
        return [
            Example(
                c.power, average_spectrum(c.power), label_targets(c.phones, len(c.power), PHONES), c.heard
            )
            for c in self.data.timit_copies
            if c.speaker not in self.left_out
        ]

    @cached_property
    def voicing_threshold(self) -> float:
        return voicing_threshold(self.transcribed, PHONES)

    def labelled_by(self, name: str) -> list[Example]:
        path, clips = self.folder / f"{name}.labels", self.data.unlabelled
        if not path.exists():
            # Every fold has a teacher by now, so its calibration serves for the later stage too.
            model = replace(self.network(name), settings=self.settings("teacher"))
            log.info("Labelling with %s", path)
            rules, lexicon = self.recipe.rules, self.data.lexicon
            rates = transcribers_rates(model.settings, self._others("teacher"), lexicon, rules)
            labelled = label_by_aligning(clips, model, lexicon, rules, rates)
            for example in labelled.values():
                relabel_voicing(example, PHONES, self.voicing_threshold)
            save_file({name: example.targets for name, example in labelled.items()}, path)
        targets = load_file(path)
        return [
            Example(clip.power, average_spectrum(clip.power), targets[clip.name], clip.heard)
            for clip in clips
            if clip.name in targets
        ]

    def held_out(self, name: str) -> list[Scored]:
        listener = Listener(self.network(name))
        clips = [clip for clip in self.data.timit if clip.speaker in self.left_out]
        return [Scored(clip, listener.score(clip.power, clip.heard)) for clip in clips]

    def _others(self, name: str) -> list[Scored]:
        """This fold's training speakers, each as heard by the fold that left that speaker out."""
        folds = [fold for fold in self.recipe.folds.values() if fold is not self and fold.left_out]
        return [scored for fold in folds for scored in fold.held_out(name)]

    def settings(self, name: str) -> Settings:
        return calibrate(
            self.network(name).settings, self._others(name), self.data.lexicon, self.recipe.rules
        )

    def finish(self, name: str) -> None:
        settings = finished(self.settings(name))
        save_model(replace(self.network(name), settings=settings), self.folder / f"{name}.safetensors")


class Recipe:
    def __init__(self, data: Path, work: Path) -> None:
        self.work, self.rules = work, builtin_rules("english")
        self.data = TrainingData(data, work / "clips", LARGE)
        speakers = sorted({clip.speaker for clip in self.data.timit})
        self.folds = {
            str(n): Fold(self, str(n), speakers[2 * n : 2 * n + 2]) for n in range(len(speakers) // 2)
        }
        self.folds["all"] = Fold(self, "all", [])

    def start(self, architecture: Architecture) -> Network:
        """The trunk is shared by all folds: it has heard no TIMIT speaker and seen no label."""
        torch.manual_seed(0)
        network = build_network(architecture, len(PHONES))
        if architecture.kind == "conv":
            path = self.work / "trunk.safetensors"
            if not path.exists():
                checkpoint = self.work / "trunk.checkpoint"
                save_file(pretrain(SMALL, self.data.unlabelled, PRETRAINING_STEPS, checkpoint), path)
            network.load_state_dict(load_file(path), strict=False)
        return network


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--folds", nargs="+", default=["0", "1", "2", "3", "all"])
    parser.add_argument("--models", nargs="+", default=["default", "accurate", "mlp"])
    arguments = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    recipe = Recipe(arguments.data, arguments.work)
    for name in arguments.models:
        for fold in arguments.folds:
            recipe.folds[fold].finish(name)


if __name__ == "__main__":
    main()
