"""Looking over a corpus before any work is done."""

from collections import ChainMap
from collections.abc import Mapping, Sequence
from pathlib import Path

import polars as pl

from lenite.methods.base import PathLike, StudyFile
from lenite.rules import Form, RuleSet, builtin_rules
from lenite.workers.local_pool import usable_cores
from lenite.schema.errors import InputError
from lenite.schema.stores.lexicon import StoredLexicon, has_source
from lenite.schema.stores.rule_sets import rules_in_use

_COLUMNS = pl.Schema(
    {
        "status": pl.String,
        "kind": pl.String,
        "detail": pl.String,
        "count": pl.Int64,
        "path": pl.String,
        "line": pl.Int64,
    }
)


class Checking(StudyFile):
    def check(
        self,
        corpus: PathLike,
        *,
        lexicons: Sequence[PathLike] = (),
        speakers: PathLike | None = None,
        speaker_from: str = "auto",
    ) -> pl.DataFrame:
        """What `run` would find and set aside in a folder; or `ingest`, if it holds only alignments.

        Each row's `status` is "found", "warning" or "set aside". Nothing is aligned and nothing is stored.
        """
        from lenite.jobs import check as checking
        from lenite.jobs.check import FOUND, SET_ASIDE, WARNING, Finding
        from lenite.ingest.corpora import read_corpus
        from lenite.jobs.steps.ingestion.options import Options
        from lenite.ingest.sync.survey import Scope
        from lenite.jobs.steps.ingestion.transcripts import as_corpus

        folder = Path(corpus).expanduser().resolve()
        sheet = Path(speakers).expanduser() if speakers else None
        found, command = read_corpus(folder, speakers=sheet, speaker_from=speaker_from), "run"
        rules, known = self._known_words([lexicons] if isinstance(lexicons, str | Path) else lexicons)
        if not found.recordings:
            options = Options(str(sheet) if sheet else None, speaker_from)
            aligned = as_corpus(Scope(folder, [folder]), options, rules, usable_cores())
            if aligned.recordings or not found.problems:
                found, command = aligned, "ingest"
        if not found.recordings and not found.problems:
            raise InputError(
                folder, "has no audio with transcripts, and no alignments. Check the folder's name."
            )
        findings = [
            Finding(FOUND, "recordings", f"for `lenite {command}`", len(found.recordings)),
            *checking.about_audio(found.recordings),
            *checking.about_words(found.recordings, known),
            *checking.about_speakers(found),
            *map(checking.set_aside, found.problems),
        ]
        findings.sort(key=lambda finding: (FOUND, WARNING, SET_ASIDE).index(finding.status))
        return pl.DataFrame([tuple(finding) for finding in findings], _COLUMNS, orient="row")

    def _known_words(self, lexicons: Sequence[PathLike]) -> tuple[RuleSet, Mapping[str, tuple[Form, ...]]]:
        """The rules and the dictionaries that a run would use."""
        from lenite.ingest.dictionaries import OWN_PHONES, cmudict, read_dictionary

        rules, needs_cmudict = builtin_rules("english"), True
        sources: list[Mapping[str, tuple[Form, ...]]] = []
        if self._access.exists():
            with self._reading() as db:
                rules = in_use.rules if (in_use := rules_in_use(db)) else rules
                needs_cmudict = not has_source(db, "CMU") and not rules.own_phones
                sources.append(StoredLexicon(db))
        if needs_cmudict:
            sources.append(cmudict().entries)
        alphabet = OWN_PHONES if rules.own_phones else None
        sources += [read_dictionary(Path(path).expanduser(), alphabet=alphabet).entries for path in lexicons]
        return rules, ChainMap(*sources)  # type: ignore[arg-type]  # it is never written to
