"""Training or adapting an acoustic model."""

import logging
import shutil
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import polars as pl

from lenite.methods.base import PathLike
from lenite.jobs.lexicon import Lexicons
from lenite.jobs.steps.base_forms import Preparing
from lenite.rules import Form, LeniteError, RuleSet
from lenite.schema.errors import InputError
from lenite.schema.records import Problem

ARCHITECTURES = ("same", "mlp")

log = logging.getLogger("lenite")


class TrainingReport(NamedTuple):
    """`scores` has a row for the model started from and one for the new, on the speakers `left_out`."""

    scores: pl.DataFrame
    left_out: tuple[str, ...]
    problems: tuple[Problem, ...]


class Training(Lexicons, Preparing):
    def train(
        self,
        corpus: PathLike,
        *,
        out: PathLike,
        model: PathLike = "default",
        architecture: str = "same",
        rules: PathLike | None = None,
        lexicons: Sequence[PathLike] = (),
        speakers: PathLike | None = None,
        speaker_from: str = "auto",
        steps: int = 300,
        rounds: int = 2,
        device: str = "cpu",
    ) -> TrainingReport:
        """Adapt `model` to a corpus and write it to `out`. Stopped, it goes on from its last checkpoint.

        Phone labels beside the audio are learnt from. Other speech is aligned, estimated and trained on,
        `rounds` times for `steps` steps. With `architecture="mlp"` the paper's network is trained afresh.
        The study is only read, for its dictionaries and rules, and need not exist.
        """
        from lenite.align.model.acoustic_model import load_model, pretrained_layers, save_model
        from lenite.align.model.model_file import resolve_model
        from lenite.align.training import adaptation
        from lenite.ingest.corpora import read_corpus
        from lenite.jobs.steps.alignment.task import require_device
        from lenite.jobs.steps.training_clips import digest, read_clips, read_labels

        folder, target = Path(corpus).expanduser().resolve(), Path(out).expanduser()
        _check(target, architecture, steps, rounds)
        require_device(device)
        start, start_file = load_model(str(model)), resolve_model(str(model))
        found = read_corpus(folder, speakers=Path(speakers) if speakers else None, speaker_from=speaker_from)
        labels, label_problems = read_labels(folder)
        work = target.with_name(target.name + ".training")
        hear = pretrained_layers(start.architecture, device)
        progress = log.isEnabledFor(logging.INFO)
        clips, problems = read_clips(
            found.recordings, labels, hear, work / digest(start.architecture), progress
        )
        problems = [*found.problems, *label_problems, *problems]
        for problem in problems:
            log.warning("Set aside %s", problem)
        if not clips:
            raise InputError(
                folder, "No audio with a transcript could be read here. Try `lenite check` on it."
            )

        words = {word for clip in clips for word in clip.words}
        rule_set, lexicon = self._pronunciations(words, rules, lexicons, work)
        shape = adaptation.PAPERS_NETWORK if architecture == "mlp" else start.architecture
        inputs = [(clip.name, clip.phones) for clip in clips], sorted(lexicon.items()), rule_set.text
        checkpoints = work / digest(inputs, start_file.digest, shape, steps)
        checkpoints.mkdir(exist_ok=True)
        job = adaptation.Job(start, shape, lexicon, rule_set, steps, rounds, checkpoints, device)

        left_out = adaptation.speakers_to_leave_out(clips)
        tested = [clip for clip in clips if clip.speaker in left_out]
        used = [clip for clip in clips if clip.speaker not in left_out]
        log.info(
            "Training on %d utterances, %d with phone labels.", len(used), sum(bool(c.phones) for c in used)
        )
        if left_out:
            log.info("Left out, to report on: %s.", ", ".join(sorted(left_out)))
        else:
            log.warning("There are too few speakers to leave one out, so the new model is not tested.")
        trained = adaptation.train(job, used, tested)
        history = {"from": start_file.name, "digest": start_file.digest, "utterances": len(used)}
        save_model(replace(trained, training={**start.training, **history}), target)
        rows = [
            {"model": name, "speakers": len(left_out), **adaptation.assess(each, tested, job)._asdict()}
            for name, each in ((start_file.name, start), (target.name, trained))
        ]
        shutil.rmtree(work, ignore_errors=True)
        return TrainingReport(pl.DataFrame(rows), tuple(sorted(left_out)), tuple(problems))

    def _pronunciations(
        self, words: Collection[str], rules: PathLike | None, lexicons: Sequence[PathLike], work: Path
    ) -> tuple[RuleSet, dict[str, tuple[Form, ...]]]:
        """What `run` would use, worked out in a scratch study so that this one is not changed."""
        from lenite.schema.stores.lexicon import base_forms
        from lenite.schema.stores.rule_sets import rules_in_use

        scratch = Training(work / "lexicon.duckdb")
        scratch.path.unlink(missing_ok=True)
        in_use, own = None, {}
        if self._access.exists():
            with self._reading() as db:
                in_use, own = rules_in_use(db), base_forms(db, words)
        rule_set = in_use.rules if in_use and rules is None else scratch._choose_rules(rules).rules
        for lexicon in [lexicons] if isinstance(lexicons, str | Path) else lexicons:
            scratch.lexicon_add(lexicon)
        with scratch._writing():
            pass  # creates it
        made = scratch._lexicon_for(words if lexicons else set(words) - own.keys(), rule_set)
        merged = {word: (*own.get(word, ()), *made.get(word, ())) for word in words}
        return rule_set, {word: tuple(dict.fromkeys(forms)) for word, forms in merged.items() if forms}


def _check(target: Path, architecture: str, steps: int, rounds: int) -> None:
    from lenite.align.model.model_file import read_metadata

    if architecture not in ARCHITECTURES:
        raise LeniteError(f'There is no architecture "{architecture}". Choose {" or ".join(ARCHITECTURES)}.')
    if min(steps, rounds) < 1:
        raise LeniteError("steps and rounds must be 1 or more.")
    if not target.parent.is_dir():
        raise InputError(target, "its folder does not exist. Make the folder first.")
    if target.exists():
        try:
            read_metadata(target)
        except InputError:
            raise InputError(
                target, "exists and is not a model, so it is not replaced. Choose another name."
            ) from None
