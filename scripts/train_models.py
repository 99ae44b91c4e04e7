"""Trains the built-in models, and the same again without each pair of speakers to measure them.

    python scripts/train_models.py DATA WORK [--folds 0 1 2 3 all] [--models default accurate mlp]

It needs `pip install transformers`. DATA holds timit/, librispeech/ and accents/. Everything made is kept in
WORK (6 GB), so a second run goes on where the first stopped. WORK/FOLD/MODEL.safetensors are the results;
those of `all` are the ones shipped.
"""

import argparse
import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np
import torch
from safetensors.torch import load_file, save_file
from scipy.special import log_softmax
from torch import Tensor
from training_data import TrainingData
from whisper_layers import through_whisper

from lenite.align.audio.features import average_spectrum
from lenite.align.model.acoustic_model import AcousticModel, Listener, load_model, save_model
from lenite.align.model.model_file import Settings
from lenite.align.model.networks import Architecture, Network, build_network
from lenite.align.training.calibration import calibrate, transcribers_rates
from lenite.align.training.clips import Clip, Scored
from lenite.align.training.distillation import pretrain
from lenite.align.training.gradient_descent import Example, Schedule, Source, fit
from lenite.align.training.model_labels import label_by_aligning
from lenite.align.training.score_scale import finished
from lenite.align.training.targets import estimate_settings, label_targets
from lenite.align.training.voicing_threshold import voicing_threshold
from lenite.rules import PHONES, builtin_rules

SMALL = Architecture()
LARGE = Architecture(wav2vec2_layers=(2, 4, 5))
PAPERS = Architecture("mlp", width=512)
TEACHERS = ("wav2vec2", "whisper", "spectra")
PRETRAINING_STEPS = 1800
CREDIT = "TIMIT sample (LDC), Mini LibriSpeech and the Speech Accent Archive; see docs/reference/models.md"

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
            if name == "accurate":
                network.load_state_dict(self.network("default").network.state_dict(), strict=False)
            if architecture.wav2vec2_layers:
                sample = torch.cat([example.heard[::10] for example in sources[0].examples]).float()
                network.heard_spread[:], network.heard_mean[:] = torch.std_mean(sample, dim=0)
            else:
                sources = [Source([e._replace(heard=None) for e in examples], n) for examples, n in sources]
            checkpoint = self.folder / f"{name}.checkpoint"
            fit(network, sources, schedule, checkpoint)
            settings = estimate_settings([example.targets for example in sources[0].examples], PHONES)
            save_model(AcousticModel(architecture, network, settings, {"data": CREDIT}), path)
            checkpoint.unlink()
        model = load_model(path)
        if name == "mlp":
            return model
        measured = replace(model.settings, voicing_threshold=self.voicing_threshold, loudness_weight=0.8)
        return replace(model, settings=measured)

    def _plan(self, name: str) -> tuple[Architecture, list[Source], Schedule]:
        transcribed = [
            _example(self._heard_by(name, clip), label_targets(clip.phones, len(clip.power), PHONES))
            for clip in self.data.timit_copies
            if clip.speaker not in self.left_out
        ]
        if name == "mlp":
            return PAPERS, [Source(transcribed, 24)], Schedule(800)
        if name == "spectra":
            return SMALL, [Source(transcribed, 24)], Schedule(300, dropout=0.2, decay=0.5)
        if name in TEACHERS:
            return LARGE, [Source(transcribed, 24)], Schedule(400, 0.015, dropout=0.3, decay=1.0)
        if name == "accurate":
            return (
                LARGE,
                [Source(transcribed, 3), Source(self.model_labelled, 29)],
                Schedule(500, 0.007, dropout=0.1, decay=0.2),
            )
        return (
            SMALL,
            [Source(transcribed, 3), Source(self.model_labelled, 41)],
            Schedule(2200, dropout=0.05, decay=0.06),
        )

    def _heard_by(self, name: str, clip: Clip) -> Clip:
        return through_whisper(clip, self.data.folder) if name == "whisper" else clip

    @cached_property
    def voicing_threshold(self) -> float:
        return voicing_threshold([clip for clip in self.data.timit if clip.speaker not in self.left_out])

    @cached_property
    def model_labelled(self) -> list[Example]:
        path, clips = self.folder / "labels.safetensors", self.data.unlabelled
        if not path.exists():
            settings, rules, lexicon = self.settings(*TEACHERS), self.recipe.rules, self.data.lexicon
            log.info("Making %s", path)
            rates = transcribers_rates(settings, self._others(*TEACHERS), lexicon, rules)
            labelled = label_by_aligning(self.scored(clips, *TEACHERS), settings, lexicon, rules, rates)
            save_file({name: example.targets for name, example in labelled.items()}, path)
        targets = load_file(path)
        return [_example(clip, targets[clip.name]) for clip in clips if clip.name in targets]

    def scored(self, clips: Iterable[Clip], *names: str) -> Iterator[Scored]:
        """By the named networks together."""
        listeners = {name: Listener(self.network(name)) for name in names}
        for clip in clips:
            each = [
                listener.score(clip.samples, clip.power, self._heard_by(name, clip).heard)
                for name, listener in listeners.items()
            ]
            scores = np.mean(each, axis=0)
            scores[:, :-1] = log_softmax(scores[:, :-1], axis=1)
            yield Scored(clip, scores)

    def _others(self, *names: str) -> list[Scored]:
        """This fold's training speakers, each as heard by the fold that left that speaker out."""
        return [
            scored
            for fold in self.recipe.folds.values()
            if fold is not self and fold.left_out
            for scored in fold.scored((c for c in self.data.timit if c.speaker in fold.left_out), *names)
        ]

    def settings(self, *names: str) -> Settings:
        plain = self.network(names[0]).settings
        return calibrate(plain, self._others(*names), self.data.lexicon, self.recipe.rules)

    def finish(self, name: str) -> None:
        settings = finished(self.settings(name))
        save_model(replace(self.network(name), settings=settings), self.folder / f"{name}.safetensors")


def _example(clip: Clip, targets: Tensor) -> Example:
    return Example(clip.power, average_spectrum(clip.power), targets, clip.heard)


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
                clips = self.data.unlabelled
                views = [clips, [through_whisper(clip, self.data.folder) for clip in clips]]
                save_file(pretrain(SMALL, views, PRETRAINING_STEPS, checkpoint), path)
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
