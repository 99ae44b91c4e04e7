"""Finding rules that nobody wrote, and the contexts that favour a rule."""

import logging
import math
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from lenite.jobs.estimate import Estimating
from lenite.rules.errors import LeniteError
from lenite.schema.errors import InputError, StudyError
from lenite.schema.statements import scalar

if TYPE_CHECKING:
    from lenite.analysis.discovery.changes import Sample

MOST_WORDS = {"transcriptions": 200_000, "audio": 20_000}
_SOUND_AROUND = 0.3  # seconds

log = logging.getLogger("lenite")


class Discovering(Estimating):
    def discover(
        self, *, by: str | None = None, rule: str | None = None, sample: int | None = None
    ) -> pl.DataFrame:
        """Recurring changes that no rule explains, with a row for each proposed rule. They are also stored.

        With `by`, an attribute of speakers, those that set one group apart. With `rule`, the nodes of a tree
        of the contexts that favour that rule instead. `sample` is about the most words to look at.
        """
        if by is not None and rule is not None:
            raise LeniteError("--by and --rule do different things. Give one of them.")
        if sample is not None and sample < 1:
            raise LeniteError(f"sample must be 1 or more, not {sample}.")
        self._current_rates()
        return self._new_rules(by, sample) if rule is None else self._contexts_of(rule, sample)

    def _contexts_of(self, rule: str, sample: int | None) -> pl.DataFrame:
        from lenite.analysis.discovery.trees import MOST_TOKENS, context_tree

        with self._reading() as db:
            return context_tree(db, rule, most=sample or MOST_TOKENS)

    def _new_rules(self, by: str | None, sample: int | None) -> pl.DataFrame:
        from lenite.analysis.discovery.changes import with_changes
        from lenite.analysis.discovery.discoveries import discover, speaker_groups, store_discoveries
        from lenite.analysis.discovery.sample import draw

        rule_set_id, rules = self._choose_rules()
        with self._reading() as db:
            groups = None if by is None else speaker_groups(db, by)
            revision = scalar(db, "SELECT revision FROM study")
            drawn = {
                kind: draw(db, audio=kind == "audio", most=sample or most)
                for kind, most in MOST_WORDS.items()
            }
        evidence = {}
        for kind, each in drawn.items():
            if not each.tokens:
                continue
            more = " --sample takes more." if each.tokens < each.available else ""
            log.info(
                "Looking at %s of the %s words in the %s.%s",
                f"{each.tokens:,}",
                f"{each.available:,}",
                kind,
                more,
            )
            samples = map(_heard_again, each.samples) if kind == "audio" else each.samples
            if near := [with_changes(own, rules) for own in samples if len(own.tokens)]:
                evidence[kind] = pl.concat(near)
        if not evidence:
            raise StudyError(
                "The study has no transcriptions, and no audio that can be read. Run or ingest some."
            )
        if any(tokens["speaker_id"].n_unique() == 1 for tokens in evidence.values()):
            log.warning(
                "With one speaker, utterances are left out in place of speakers. The rules may be theirs alone."
            )
        found = discover(evidence, rules, groups)
        if "audio" in found["evidence"]:
            log.warning(
                "Changes found in audio include the acoustic model's own confusions. Listen before you believe."
            )
        with self._writing() as db:
            store_discoveries(db, found, groups.attribute if groups else None, rule_set_id, revision)
        return found


def _heard_again(sample: "Sample") -> "Sample":
    """The tokens of one way of aligning, as its model hears them when it may leave the rules' variants."""
    from lenite.align.audio.tape import Tape
    from lenite.align.model.acoustic_model import Listener, load_model
    from lenite.align.search.free_phones import Word, hear_freely

    model = load_model(sample.tokens["model"][0])
    listener, heard, unreadable = Listener(model), [sample.tokens.clear()], []
    first, last = (
        bound.over("utterance_id", "stretch") for bound in (pl.min("start_time"), pl.max("end_time"))
    )
    tokens = sample.tokens.drop_nulls("audio").with_columns(
        since=pl.max_horizontal(first - _SOUND_AROUND, "utterance_start"),
        until=pl.min_horizontal(last + _SOUND_AROUND, "utterance_end"),
    )
    for (audio, channel), own in tokens.sort("since", "start_time").group_by(
        "audio", "channel", maintain_order=True
    ):
        stretches = own.partition_by("utterance_id", "stretch")
        starts = [stretch["since"][0] for stretch in stretches]
        try:
            with closing(Tape(Path(audio), channel)) as tape:
                for stretch, start, following in zip(stretches, starts, [*starts[1:], math.inf], strict=True):
                    scores = listener.listen(tape.take(start, stretch["until"][0], following))
                    rows = stretch.select(
                        pl.col("start_time", "end_time") - start, "candidates", "lead", "trail"
                    )
                    phones = hear_freely(scores, model.settings, [Word(*row) for row in rows.rows()])
                    heard.append(stretch.drop("since", "until").with_columns(heard=pl.Series(phones)))
        except InputError as error:
            unreadable.append(error)
    if unreadable:
        log.warning(
            "Left out %d recordings that can no longer be read, such as %s", len(unreadable), unreadable[0]
        )
    return sample._replace(tokens=pl.concat(heard))
