"""Comparing the study with phoneticians' transcriptions."""

import logging
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from lenite.evaluation import Evaluation
from lenite.methods.base import PathLike
from lenite.jobs.ingest import Ingesting
from lenite.rules import RuleSet
from lenite.workers.local_pool import usable_cores
from lenite.schema.errors import InputError, StudyError
from lenite.schema.records import Problem
from lenite.schema.statements import query, registered, scalar
from lenite.schema.stores.rule_sets import rules_in_use, use_rules

if TYPE_CHECKING:
    from lenite.analysis.evaluation.pairs import Pairing
    from lenite.jobs.steps.ingestion.options import Options

SHOWN = 10

log = logging.getLogger("lenite")


class Evaluating(Ingesting):
    def evaluate(
        self,
        gold: PathLike,
        *,
        word_tier: str | None = None,
        phone_tier: str | None = None,
        alphabet: PathLike | None = None,
        plot: PathLike | None = None,
    ) -> Evaluation:
        """Compare the study with the transcriptions in a file or folder. The study is not changed.

        The gold may be in any format that `ingest` reads, and the tiers and the alphabet are named as there.
        `plot` is an SVG file to write, of the study's rates against the transcribers'.
        """
        from lenite.analysis.evaluation import pairs as pairing
        from lenite.analysis.evaluation import scores as scoring
        from lenite.analysis.evaluation import sides
        from lenite.jobs.steps.ingestion.options import Options

        if plot is not None and Path(plot).suffix.lower() != ".svg":
            raise InputError(Path(plot), "would hold SVG. Give --plot a name that ends in .svg.")
        rules = self._estimated_rules()
        path = Path(gold).expanduser()
        path = path.resolve() if path.is_dir() else path.parent.resolve() / path.name
        options = Options(
            word_tier=word_tier, phone_tier=phone_tier, alphabet=str(alphabet) if alphabet else None
        )
        with tempfile.TemporaryDirectory(prefix="lenite-") as folder:
            golden = Ingesting(Path(folder, "gold.duckdb"), memory_limit=self._access.memory_limit)
            problems = self._read_gold(golden, path, options, rules)
            with golden._reading() as db:
                named = sides.recordings(db)
                theirs = sides.read_side(db, [recording.recording_id for recording in named])
                cautions = query(db, "SELECT DISTINCT caution FROM matched_run WHERE caution IS NOT NULL")
        with self._reading() as db:
            candidates = pairing.namesakes(named, sides.recordings(db))
            ours = sides.read_side(
                db, {each.recording_id for rivals in candidates.values() for each in rivals}
            )
        paired = pairing.pair(named, candidates, theirs.words, ours.words)
        problems += paired.problems
        _tell_problems(problems)
        if paired.words.is_empty():
            raise InputError(path, "has no transcription of a recording in the study. See the reasons above.")
        if len(cautions):
            log.warning(
                "The gold looks like an aligner's copy of a dictionary, not like what a listener heard."
            )

        pairs = scoring.paired_words(paired, ours, theirs)
        names = {recording.recording_id: recording.name for recording in named}
        unpaired = (
            theirs.words.filter(pl.col("recording_id").is_in(list(paired.recordings)))
            .join(pairs, left_on="token_id", right_on="gold_id", how="anti", maintain_order="left")
            .select(
                pl.col("recording_id").replace_strict(names, return_dtype=pl.String).alias("recording"),
                "word",
                "start_time",
            )
        )
        _tell_pairs(paired, len(named), pairs, unpaired)
        scores = scoring.score(pairs, ours, theirs, rules)
        if plot is not None:
            from lenite.analysis.evaluation.chart import as_svg, rates_chart

            picture = Path(plot).expanduser()
            picture.parent.mkdir(parents=True, exist_ok=True)
            picture.write_text(as_svg(rates_chart(scores.rules)), encoding="utf-8")
        return Evaluation(
            rules=scores.rules, summary=scores.summary, unpaired=unpaired, problems=tuple(problems)
        )

    def _estimated_rules(self) -> RuleSet:
        with self._reading() as db:
            stored, current = rules_in_use(db), scalar(db, "SELECT is_current FROM latest_estimate")
        if stored is None or not current:
            raise StudyError("The study has no estimate of what it now holds. Run `lenite estimate` first.")
        return stored.rules

    def _read_gold(self, golden: Ingesting, path: Path, options: "Options", rules: RuleSet) -> list[Problem]:
        """With this study's dictionaries and rules but an estimate of its own, so that ours cannot sway it."""
        from lenite.ingest.sync.survey import scopes_of

        (scope,) = scopes_of([path], ())
        options.load_alphabet(rules)
        with self._reading() as db:
            lexicon = {table: query(db, f"FROM {table}") for table in ("source", "word", "base_form")}
        with golden._writing() as db:
            stored = use_rules(db, rules)
            for table, rows in lexicon.items():
                with registered(db, copied=rows):
                    db.execute(f"INSERT INTO {table} FROM copied")
        outcome = golden._take_in(scope, options, stored, False, usable_cores())
        problems = [problem for problem in outcome.problems if problem.kind != "sheet"]
        if not outcome.added:
            _tell_problems(problems)
            raise InputError(
                path, "holds no transcription that can be read. Give files with words and phones."
            )
        golden.estimate()
        with golden._reading() as db:
            labels = query(db, "SELECT path, kind, reason, line FROM problem WHERE scope LIKE 'recording %'")
        return problems + [Problem(*row) for row in labels.rows()]


def _tell_problems(problems: list[Problem]) -> None:
    for problem in problems[:SHOWN]:
        log.warning("Set aside %s", problem)
    if len(problems) > SHOWN:
        log.warning("%d more were set aside.", len(problems) - SHOWN)


def _tell_pairs(paired: "Pairing", recordings: int, pairs: pl.DataFrame, unpaired: pl.DataFrame) -> None:
    log.info(
        "Paired %d of the gold's %d recordings, and %d of their %d words. Speakers: %d.",
        *(len(paired.recordings), recordings, len(pairs), len(pairs) + len(unpaired)),
        pairs["speaker_id"].n_unique(),
    )
    if len(unpaired):
        some = ", ".join(f'"{word}" ({name}, {start:.1f} s)' for name, word, start in unpaired.head(3).rows())
        log.warning("The study lacks %d of the gold's words, such as %s.", len(unpaired), some)
    if paired.displaced:
        log.warning(
            "The times in %d recordings, such as %s, are far from the gold's. They count: check that they are "
            "the same speech.",
            *(len(paired.displaced), paired.displaced[0]),
        )
    if unusable := len(pairs) - len(pairs.filter("usable", "usable_gold")):
        log.info(
            "%d words count for boundaries only: one side does not count them or cannot derive them.",
            unusable,
        )
    if corrected := pairs["corrected"].sum():
        log.warning(
            "A listener corrected %d of these words, so this is not the aligner's score alone.", corrected
        )
